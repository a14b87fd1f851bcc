package gocmd

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strconv"
)

// overlayJSON is the format of the file that -overlay names.
type overlayJSON struct{ Replace map[string]string }

// readOverlay reads an overlay file. Its name and the paths in it are relative
// to dir.
func readOverlay(dir, file string) (map[string]string, error) {
	data, err := os.ReadFile(Absolute(dir, file))
	if err != nil {
		return nil, fmt.Errorf("reading overlay: %w", err)
	}
	var parsed overlayJSON
	if err := json.Unmarshal(data, &parsed); err != nil {
		return nil, fmt.Errorf("overlay %s: %w", file, err)
	}
	overlay := make(map[string]string, len(parsed.Replace))
	for path, backing := range parsed.Replace {
		if path == "" {
			return nil, fmt.Errorf("overlay %s has an empty path", file)
		}
		path = Absolute(dir, path)
		if _, seen := overlay[path]; seen {
			return nil, fmt.Errorf("overlay %s names %s twice", file, path)
		}
		if backing != "" {
			backing = Absolute(dir, backing)
		}
		overlay[path] = backing
	}
	return overlay, nil
}

// Absolute resolves a non-empty path against dir.
func Absolute(dir, path string) string {
	switch {
	case filepath.IsAbs(path):
		return filepath.Clean(path)
	case os.IsPathSeparator(path[0]): // on Windows, the root of dir's volume
		return filepath.Join(filepath.VolumeName(dir), path)
	}
	return filepath.Join(dir, path)
}

// writeOverlay stores files in folder, and returns the absolute name of an
// overlay file that lays them over base. A nil content deletes its file.
func writeOverlay(folder string, base map[string]string, files map[string][]byte) (string, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	merged := make(map[string]string, len(base)+len(files))
	maps.Copy(merged, base)
	count := 0
	for path, content := range files {
		if content == nil {
			merged[filepath.Clean(path)] = ""
			continue
		}
		// A subfolder for each file keeps the base name, which tools may print.
		count++
		backing := filepath.Join(folder, strconv.Itoa(count), filepath.Base(path))
		if err := os.Mkdir(filepath.Dir(backing), 0o700); err != nil {
			return "", err
		}
		if err := os.WriteFile(backing, content, 0o600); err != nil {
			return "", err
		}
		merged[filepath.Clean(path)] = backing
	}
	data, err := json.Marshal(overlayJSON{Replace: merged})
	if err != nil {
		return "", err
	}
	file := filepath.Join(folder, "overlay.json")
	return file, os.WriteFile(file, data, 0o600)
}

// Lay stores files in a temporary folder, and returns an overlay file that lays them over the
// originals and the user's own overlay.
func (inv *Invocation) Lay(files map[string][]byte) (overlay string, remove func(), err error) {
	folder, err := os.MkdirTemp("", "parc-")
	if err != nil {
		return "", nil, fmt.Errorf("storing the rewritten files: %w", err)
	}
	all := map[string][]byte{}
	maps.Copy(all, inv.Originals)
	maps.Copy(all, files)
	if overlay, err = writeOverlay(folder, inv.Overlay, all); err != nil {
		os.RemoveAll(folder)
		return "", nil, fmt.Errorf("storing the rewritten files: %w", err)
	}
	return overlay, func() { os.RemoveAll(folder) }, nil
}

// Overlaid returns the contents of the files that the originals and the user's own overlay replace,
// and nil for those that they delete.
func (inv *Invocation) Overlaid() (map[string][]byte, error) {
	files := map[string][]byte{}
	for path, backing := range inv.Overlay {
		var err error
		if files[path] = nil; backing != "" {
			files[path], err = os.ReadFile(backing)
		}
		if err != nil {
			return nil, err
		}
	}
	maps.Copy(files, inv.Originals)
	return files, nil
}
