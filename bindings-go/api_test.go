package shardwise

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// api lists the exported names of a file, with their types.
func api(file *ast.File) (lines []string) {
	add := func(name *ast.Ident, format string, arguments ...any) {
		if name.IsExported() {
			lines = append(lines, fmt.Sprintf(format, arguments...))
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			receiver := ""
			if node.Recv != nil {
				receiver = "(" + types.ExprString(node.Recv.List[0].Type) + ") "
			}
			add(node.Name, "func %s%s%s", receiver, node.Name, types.ExprString(node.Type)[len("func"):])
			return false
		case *ast.ValueSpec:
			add(node.Names[0], "const %s", node.Names[0])
		case *ast.TypeSpec:
			record, isRecord := node.Type.(*ast.StructType)
			if !isRecord || !node.Name.IsExported() {
				add(node.Name, "type %s", node.Name)
				return false
			}
			add(node.Name, "type %s struct", node.Name)
			for _, field := range record.Fields.List {
				for _, name := range field.Names {
					add(name, "field %s.%s %s", node.Name, name, types.ExprString(field.Type))
				}
			}
		}
		return true
	})
	return lines
}

func TestEveryPromisedNameIsKept(t *testing.T) {
	var current []string
	for _, path := range must(filepath.Glob("*.go")) {
		if !strings.HasSuffix(path, "_test.go") {
			current = append(current, api(must(parser.ParseFile(token.NewFileSet(), path, nil, 0)))...)
		}
	}
	promised := strings.Split(strings.TrimSpace(string(must(os.ReadFile("api.txt")))), "\n")
	for _, line := range promised {
		if !slices.Contains(current, line) {
			t.Errorf("gone from the package: %s", line)
		}
	}
	for _, line := range current {
		if !slices.Contains(promised, line) {
			t.Errorf("add to api.txt: %s", line)
		}
	}
}
