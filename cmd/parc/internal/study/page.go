package study

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"strings"
)

//go:embed page.html plot.html page.css
var pageFiles embed.FS

var pageFuncs = template.FuncMap{
	"px":      func(x float64) string { return fmt.Sprintf("%.1f", x) },
	"ratio":   func(x float64) string { return fmt.Sprintf("%.2f", x) },
	"seconds": seconds, "percent": percent, "basis": basis, "cores": coresText, "rounds": rounds, "join": strings.Join,
	"plot": newPlot, "plotAll": func(all []*Program) *plot { return newPlot(all...) }, "lanes": newLanes,
}

// HTML returns the study as one self-contained page.
func (s *Study) HTML() ([]byte, error) {
	form, err := template.New("page.html").Funcs(pageFuncs).ParseFS(pageFiles, "*")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = form.Execute(&out, s)
	return out.Bytes(), err
}
