package assembly

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A test is the body of a function f and its effect: the uses of parameters and
// variables, as r and w and, below, R and W, and "moves"; or "unknown".
type test struct{ name, signature, body, want string }

const (
	declarations = `package p
import "unsafe"
type node struct { n int; data []byte; next *node }
var ( table [4]uint64; root *node; _ unsafe.Pointer )
func f`
	twoSlices = "(dst, src []byte)"
	loadBoth  = "MOVQ dst+0(FP), DI; MOVQ src+24(FP), SI; MOVQ src_len+32(FP), CX\n"
	loadARM   = "MOVD dst+0(FP), R0; MOVD src+24(FP), R1; MOVD src_len+32(FP), R2\n"
)

var amd64Tests = []test{
	{"copy", twoSlices, loadBoth + "MOVQ (SI), AX; MOVQ AX, (DI)", "dst:w src:r"},
	{"update", twoSlices, loadBoth + "CMPB (DI), $0; ADDQ CX, (SI)", "dst:r src:rw"},
	{"exchange", twoSlices, loadBoth + "XCHGQ (SI), AX", "src:rw"},
	{"exchanged registers", twoSlices, loadBoth + "XCHGQ SI, DI; MOVB $0, (DI)", "src:w"},
	{"register reused", twoSlices, loadBoth + "MOVQ (SI), AX; MOVQ DI, SI; MOVQ AX, (SI)", "dst:w src:r"},
	{"swapped in a loop", twoSlices, loadBoth + "l: MOVB $0, (DI); MOVQ SI, DI; DECQ CX; JNE l", "dst:w src:w"},
	{"skipped", twoSlices, loadBoth + "JMP 2(PC); MOVQ SI, DI; MOVB $0, (DI)", "dst:w"},
	{"perhaps skipped", twoSlices, loadBoth + "JEQ 2(PC); MOVQ SI, DI; MOVB $0, (DI)", "dst:w src:w"},
	{"conditional move", twoSlices, loadBoth + "CMOVQEQ SI, DI; MOVB $0, (DI)", "dst:w src:w"},
	{"difference", twoSlices, loadBoth + "LEAQ (SI)(CX*1), AX; SUBQ SI, AX; MOVB $0, (DI)(AX*1)", "dst:w"},
	{"distance between objects", twoSlices, loadBoth + "SUBQ DI, SI; MOVB $0, (DI)(SI*1)", "src:w"},
	{"pointer as index", twoSlices, loadBoth + "MOVB $0, (CX)(SI*1)", "src:w"},
	{"hidden by xor", twoSlices, loadBoth + "XORQ SI, DI; MOVB $0, (DI)", "dst:w src:w"},
	{"misalignment", twoSlices, loadBoth + "ANDQ $15, SI; MOVB $0, (DI)(SI*1)", "dst:w"},
	{"aligned", twoSlices, loadBoth + "ANDQ $~15, SI; MOVB $0, (SI)", "src:w"},
	{"spilled", twoSlices, loadBoth + "MOVQ SI, 8(SP); MOVQ DI, 16(SP); MOVQ x-16(SP), AX; MOVB $0, (AX)", "dst:w"},
	{"spilled anywhere", twoSlices, loadBoth + "MOVQ SI, (SP)(CX*8); MOVQ 8(SP), AX; MOVB $0, (AX)", "src:w"},
	{"pushed", twoSlices, loadBoth + "PUSHQ SI; PUSHQ DI; POPQ AX; POPQ BX; MOVB $0, (BX)", "src:w"},
	{"argument by SP", twoSlices, "MOVQ 72(SP), AX; MOVB $0, (AX)", "src:w"},
	{"kept in a vector", twoSlices, loadBoth + "MOVQ SI, X0; PSHUFD $0, X0, X1; MOVQ X1, DI; MOVB $0, (DI)", "src:w"},
	{"kept in bytes", twoSlices, loadBoth + "MOVQ SI, (DI); MOVQ (DI), AX; MOVB $0, (AX)", "dst:rw src:w moves"},
	{"string move", twoSlices, loadBoth + "REP; MOVSB", "dst:w src:r"},
	{"string store", twoSlices, loadBoth + "MOVQ SI, DI; REP; STOSQ", "src:w"},
	{"masked store", twoSlices, loadBoth + "VMOVDQU8.Z (SI), K1, Z0; VMOVDQU8 Z0, K1, (DI)", "dst:w src:r"},
	{"implied store", twoSlices, loadBoth + "MASKMOVOU X0, X1", "dst:w"},
	{"scatter", twoSlices, loadBoth + "VPBROADCASTQ SI, Z1; XORL AX, AX; VPSCATTERQQ Z0, K1, (AX)(Z1*1)", "src:w"},
	{"encoded load", twoSlices, loadBoth + "LONG $0x06120FF2 // MOVDDUP (SI), X0", "src:r"},
	{"encoded store", twoSlices, loadBoth + "BYTE $0x0f; BYTE $0x11; BYTE $0x06 // MOVUPS X0, (SI)", "unknown"},
	{"memmove", twoSlices, loadBoth + "MOVQ DI, (SP); MOVQ SI, 8(SP); CALL runtime·memmove(SB)", "dst:w src:r"},
	{"helper", twoSlices, loadBoth + "MOVQ SI, (SP); CALL h<>(SB); RET\nTEXT h<>(SB), $8\nMOVQ p+0(FP), AX; MOVB (DI), BX; MOVB BX, (AX)", "dst:r src:w"},
	{"tail call", twoSlices, "RET ·h(SB)\nTEXT ·h(SB), $0\nMOVQ p+24(FP), AX; MOVB $0, (AX)", "src:w"},
	{"macro", twoSlices, loadBoth + "#define PUT(v, p) \\\n MOVQ v, AX \\ // load\n MOVQ AX, p\n#define FROM (SI)\nPUT(FROM, (DI)(CX*1))", "dst:w src:r"},
	{"both arms", twoSlices, loadBoth + "#ifdef GOAMD64_v3\n#define P SI\n#else\n#define P DI\n#endif\nMOVB $0, (P)", "dst:w src:w"},
	{"known arm", twoSlices, loadBoth + "#ifndef GOARCH_amd64\nMOVB $0, (SI)\n#endif", ""},
	{"header", twoSlices, loadBoth + "#include \"clear.h\"\nCLEAR(SI)", "src:w"},
	{"missing header", twoSlices, "#include \"missing.h\"\n", "unknown"},
	{"endless macro", twoSlices, "#define A A A\nA", "unknown"},

	{"layout", "(a bool, s string, b int16, p *int)", "MOVQ s+8(FP), AX; MOVB (AX), AX; MOVQ p+32(FP), BX; MOVQ AX, (BX)", "s:r p:w"},
	{"field", "(p *node, q *int)", "MOVQ p+0(FP), AX; MOVQ 16(AX), AX; MOVQ q+8(FP), BX; MOVQ AX, (BX)", "p:r q:w"},
	{"pointer field", "(p *node, q *int)", "MOVQ p+0(FP), AX; MOVQ 8(AX), AX; MOVQ q+8(FP), BX; MOVQ AX, (BX)", "p:r q:w moves"},
	{"copied struct", "(p, q *node)", "MOVQ p+0(FP), AX; MOVOU (AX), X0; MOVQ q+8(FP), BX; MOVOU X0, (BX)", "p:r q:w moves"},
	{"list", "(p *node)", "MOVQ p+0(FP), AX; l: MOVQ 32(AX), AX; MOVQ $0, (AX); JNE l", "p:rRW"},
	{"offset from go_asm.h", "(p *node)", "MOVQ p+0(FP), AX; MOVQ node_data(AX), AX; MOVB $0, (AX)", "p:rW"},
	{"untyped", "(p unsafe.Pointer)", "MOVQ p+0(FP), AX; MOVQ (AX), AX; MOVB $0, (AX)", "p:rW"},
	{"number as address", "(p uintptr)", "MOVQ p+0(FP), AX; MOVB $0, (AX)", "unknown"},
	{"pointer result", "(p *int) *int", "MOVQ p+0(FP), AX; MOVQ AX, ret+8(FP)", "moves"},
	{"number result", "(p *int) int", "MOVQ p+0(FP), AX; MOVQ AX, ret+8(FP)", ""},

	{"variable", "(p *int)", "MOVQ ·table+8(SB), AX; MOVQ p+0(FP), BX; MOVQ AX, (BX)", "p:w table:r"},
	{"written variable", "(p *int)", "LEAQ ·table(SB), AX; MOVQ $0, (AX); MOVQ ·root(SB), AX; MOVQ $0, (AX)", "root:rW table:w"},
	{"other package's variable", "()", "MOVQ os·Args(SB), AX", "unknown"},
	{"constant data", "()", "MOVQ k<>(SB), AX; RET\nGLOBL k<>(SB), RODATA|NOPTR, $8", ""},
	{"data nobody writes", "()", "MOVQ k<>(SB), AX; RET\nGLOBL k<>(SB), NOPTR, $8", ""},
	{"counter", "()", "INCQ k<>(SB); RET\nGLOBL k<>(SB), NOPTR, $8", "unknown"},
	{"another's counter", "()", "MOVQ k<>(SB), AX; RET\nGLOBL k<>(SB), NOPTR, $8\nTEXT ·h(SB), $0\nINCQ k<>(SB)", "unknown"},
	{"system call", "()", "SYSCALL", "unknown"},
	{"clock", "()", "RDTSC", "unknown"},
	{"random", "()", "RDRANDQ AX", "unknown"},
	{"TLS", "()", "MOVQ (TLS), AX", "unknown"},
	{"g", "()", "MOVQ 48(R14), AX", "unknown"},
	{"Go code", "()", "CALL ·other(SB)", "unknown"},
	{"function value", "(fn func())", "MOVQ fn+0(FP), DX; MOVQ (DX), AX; CALL AX", "unknown"},
	{"recursion", "()", "CALL ·f(SB)", "unknown"},
}

var arm64Tests = []test{
	{"copy", twoSlices, loadARM + "l: LDP.P 16(R1), (R3, R4); STP.P (R3, R4), 16(R0); SUB $16, R2; CBNZ R2, l", "dst:w src:r"},
	{"pair of arguments", twoSlices, "LDP dst_cap+16(FP), (R0, R1); MOVB ZR, (R1)(R0)", "src:w"},
	{"vectors", twoSlices, loadARM + "VLD1.P 32(R1), [V0.B16, V1.B16]; VEOR V0.B16, V1.B16, V2.B16; VST1 [V2.B16], (R0)", "dst:w src:r"},
	{"difference", twoSlices, loadARM + "ADD R2, R1, R3; SUB R1, R3; MOVB ZR, (R0)(R3)", "dst:w"},
	{"distance between objects", twoSlices, loadARM + "SUB R0, R1, R3; MOVB ZR, (R0)(R3)", "src:w"},
	{"select", twoSlices, loadARM + "CSEL EQ, R0, R1, R3; MOVB ZR, (R3)", "dst:w src:w"},
	{"spilled", twoSlices, loadARM + "STP (R0, R1), 24(RSP); MOVD x-8(SP), R3; MOVB ZR, (R3)", "src:w"},
	{"kept in a lane", twoSlices, loadARM + "VMOV R1, V0.D[1]; VMOV R2, V0.D[0]; VMOV V0.D[1], R3; MOVB ZR, (R3)", "src:w"},
	{"atomic", twoSlices, loadARM + "LDADDALD R2, (R1), R3", "src:rw"},
	{"helper", twoSlices, loadARM + "MOVD R1, 8(RSP); BL h<>(SB); RET\nTEXT h<>(SB), $0\nMOVD p+0(FP), R3; MOVB ZR, (R3)", "src:w"},
	{"encoded load", twoSlices, loadARM + "WORD $0x4d60e820 // LD4R (R1)", "src:r"},
	{"encoded store", twoSlices, loadARM + "WORD $0x4c007020 // ST1 (R1)", "unknown"},
	{"system call", "()", "SVC", "unknown"},
	{"clock", "()", "MRS CNTVCT_EL0, R0", "unknown"},
	{"g", "()", "MOVD 48(g), R0", "unknown"},
}

var otherTests = []test{
	{"everything", "(n int, p *int)", "l: MOV ·table(SB), X5; JMP l", "p:rwRW table:rwRW moves"},
	{"system call", "()", "ECALL", "unknown"},
	{"in a helper", "()", "CALL h<>(SB); RET\nTEXT h<>(SB), $0\nECALL", "unknown"},
	{"Go code", "()", "CALL ·other(SB)", "unknown"},
	{"register", "()", "CALL (X5)", "unknown"},
}

func readSource(goarch, source string) *Package {
	files := map[string]string{"f.s": source, filepath.Join("include", "clear.h"): "#define CLEAR(p) MOVB $0, (p)"}
	return Read([]string{"f.s"}, []string{"include"}, goarch, func(path string) ([]byte, error) {
		if text, ok := files[path]; ok {
			return []byte(text), nil
		}
		return nil, fs.ErrNotExist
	})
}

func signature(t testing.TB, text string) *types.Signature {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", declarations+text, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := (&types.Config{Importer: importer.Default()}).Check("p", fset, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return pkg.Scope().Lookup("f").Type().(*types.Signature)
}

func (tt test) source() string {
	return "#include \"textflag.h\"\nTEXT ·f(SB), NOSPLIT, $32-48\n" + tt.body + "\nRET\n"
}

func describe(t *testing.T, goarch, source, text string) string {
	sig := signature(t, text)
	e, ok := readSource(goarch, source).Func("f", sig, types.SizesFor("gc", goarch))
	if !ok {
		t.Fatal("f is not defined")
	}
	if e.Unknown {
		return "unknown"
	}
	var parts []string
	add := func(name string, use Use) {
		letters := ""
		for i, letter := range "rwRW" {
			if use>>i&1 != 0 {
				letters += string(letter)
			}
		}
		if use != 0 {
			parts = append(parts, name+":"+letters)
		}
	}
	for i, use := range e.Params {
		add(sig.Params().At(i).Name(), use)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Variables)) {
		add(name, e.Variables[name])
	}
	if e.MovesPointers {
		parts = append(parts, "moves")
	}
	return strings.Join(parts, " ")
}

func TestEffects(t *testing.T) {
	for goarch, tests := range map[string][]test{"amd64": amd64Tests, "arm64": arm64Tests, "riscv64": otherTests} {
		for _, tt := range tests {
			t.Run(goarch+"/"+tt.name, func(t *testing.T) {
				if got := describe(t, goarch, tt.source(), tt.signature); got != tt.want {
					t.Errorf("got %q, want %q", got, tt.want)
				}
			})
		}
	}
}

func TestArgumentsInRegisters(t *testing.T) {
	const source = "TEXT ·f<ABIInternal>(SB), $0\nMOVB (AX), R8; MOVB R8, (CX); MOVQ DI, AX; RET"
	for text, want := range map[string]string{
		"(s string, x float64, b []byte) *int": "s:r b:w",
		"(s string, p, q *int) *int":           "s:r p:w moves",
	} {
		if got := describe(t, "amd64", source, text); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestNames(t *testing.T) {
	p := readSource("amd64", `TEXT ·f(SB), $0
		MOVQ ·table+8(SB), AX; MOVQ k<>(SB), AX; CALL ·f(SB); CALL example·com∕m·Hook(SB); RET
		DATA k<>(SB)/8, $·root(SB)
		GLOBL k<>(SB), $8`)
	want := []Symbol{{"", "root"}, {"", "table"}, {"example.com/m", "Hook"}}
	if got := p.Names(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if _, ok := p.Func("table", signature(t, "()"), types.SizesFor("gc", "amd64")); ok {
		t.Error("a variable is taken for a function")
	}
}

// FuzzRead checks that no text makes the analysis fail or run on.
func FuzzRead(f *testing.F) {
	for _, tt := range slices.Concat(amd64Tests, arm64Tests) {
		f.Add(tt.source())
	}
	sig := signature(f, "(p *node, b []byte) *int")
	f.Fuzz(func(t *testing.T, source string) {
		for _, goarch := range []string{"amd64", "arm64", "riscv64"} {
			if e, _ := readSource(goarch, source).Func("f", sig, types.SizesFor("gc", goarch)); len(e.Params) != 2 {
				t.Errorf("%s: got uses %v for two parameters", goarch, e.Params)
			}
		}
	})
}
