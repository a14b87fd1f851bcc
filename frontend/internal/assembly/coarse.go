package assembly

import (
	"go/types"
	"slices"
	"strings"
)

// Instructions and registers of any architecture.
var (
	transfers = words("CALL JMP RET B BL BR BX JAL JALR JIRL CallImport")
	outside   = words(`SYSCALL SYSENTER SVC SWI INT ECALL RDTSC RDTSCP RDTIME RDTIMED RDTIMELW RDTIMEHW RDCYCLE
		RDRANDL RDSEEDL DARN MFTB STCK STCKC STCKE STCKF MRC CSRR CSRRS CallImport CallIndirect g TLS`)
)

func words(list string) map[string]bool {
	set := map[string]bool{}
	for w := range strings.FieldsSeq(list) {
		set[w] = true
	}
	return set
}

// coarseEffect is the effect of a function whose registers are not followed: it does
// anything to what its parameters and the variables that it mentions lead to.
func (p *program) coarseEffect(t *text, sig *types.Signature, unknown bool) Effect {
	e := Effect{Unknown: unknown, Params: make([]Use, sig.Params().Len()), Variables: map[string]Use{}, MovesPointers: true}
	for i := range e.Params {
		if holdsPointers(sig.Params().At(i).Type()) {
			e.Params[i] = everyUse
		}
	}
	for _, t := range p.reachedFrom(t) {
		e.Unknown = e.Unknown || !t.whole
		called := map[symbol]bool{}
		for _, st := range t.body {
			e.Unknown = e.Unknown || slices.ContainsFunc(st, func(w string) bool { return outside[w] })
			if !transfers[st[0]] || len(st) == 1 {
				continue
			}
			targets := symbolsIn(st, t.file)
			for _, s := range targets {
				called[s] = true
			}
			if _, label := t.labels[st[len(st)-1]]; len(targets) == 0 && !label && !slices.Contains(st, "PC") {
				e.Unknown = true
			}
		}
		for _, s := range t.mentions {
			switch kind := p.kindOf(s); {
			case p.texts[s] != nil, kind == constantData:
			case kind == variable && !called[s]:
				e.Variables[s.Name] = everyUse
				e.Unknown = e.Unknown || p.data[s] != nil
			default:
				e.Unknown = true
			}
		}
	}
	return e
}

// reachedFrom lists t and the functions that it mentions, directly or not.
func (p *program) reachedFrom(t *text) []*text {
	list := []*text{t}
	for i := 0; i < len(list); i++ {
		for _, s := range list[i].mentions {
			if callee := p.texts[s]; callee != nil && !slices.Contains(list, callee) {
				list = append(list, callee)
			}
		}
	}
	return list
}
