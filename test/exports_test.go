package test

import (
	"flag"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const promises = "testdata/exports.txt"

var promise = flag.Bool("promise", false, "add new exported names to "+promises)

// A released name may never go or change, so none is exported by accident.
func TestExportsAreThosePromised(t *testing.T) {
	text, err := os.ReadFile(promises)
	if err != nil {
		t.Fatal(err)
	}
	promised, exported := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' }), exports(t)
	for _, line := range promised {
		if !slices.Contains(exported, line) {
			t.Errorf("promised, and gone or changed: %s", line)
		}
	}
	if *promise && !t.Failed() {
		if err := os.WriteFile(promises, []byte(strings.Join(exported, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range exported {
		if !slices.Contains(promised, line) {
			t.Errorf("new: %s\nunexport it, or keep it for ever with: go test ./test -run Exports -promise", line)
		}
	}
}

// exports has a line for each name that another module can use.
func exports(t *testing.T) (lines []string) {
	listing, err := exec.Command("go", "list", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for entry := range strings.Lines(string(listing)) {
		path, compiled, _ := strings.Cut(strings.TrimSpace(entry), " ")
		if compiled == "" || strings.Contains(path, "/internal/") {
			continue
		}
		p, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(compiled) }).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			lines = append(lines, describe(strings.TrimPrefix(path, module), p.Scope().Lookup(name))...)
		}
	}
	slices.Sort(lines)
	return lines
}

func describe(owner string, o types.Object) (lines []string) {
	if !o.Exported() {
		return nil
	}
	name, what := owner+"."+o.Name(), types.TypeString(o.Type(), (*types.Package).Name)
	switch o := o.(type) {
	case *types.Const:
		what += " = " + o.Val().ExactString()
	case *types.TypeName:
		what = types.TypeString(o.Type().Underlying(), (*types.Package).Name)
		if fields, ok := o.Type().Underlying().(*types.Struct); ok {
			what = "struct"
			for i := range fields.NumFields() {
				for _, line := range describe(name, fields.Field(i)) {
					lines = append(lines, strings.TrimSpace(line+" "+fields.Tag(i)))
				}
			}
		}
		for method := range types.NewMethodSet(types.NewPointer(o.Type())).Methods() {
			lines = append(lines, describe(name, method.Obj())...)
		}
	}
	return append(lines, name+" "+parameterName.ReplaceAllString(what, "$1"))
}

// A parameter's name is no part of the promise.
var parameterName = regexp.MustCompile(`(\(|, )#?\w+ `)
