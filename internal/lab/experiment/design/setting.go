package design

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// A setting is one key of the file.
type setting struct {
	// table is "", "links", "load" or, for the second fault, "faults.2".
	table, key string
	line       int
	// choices has a value for each step of a sweep, or else just one.
	choices []value
	swept   bool
}

func (s *setting) name() string { return strings.TrimPrefix(s.table+"."+s.key, ".") }

// A value is one word or, for a setting that names nodes, several.
type value []string

func (v value) String() string { return strings.Join(v, " ") }

// A mistake is an error on a line of the file, or in the whole if line is 0.
type mistake struct {
	line int
	error
}

func mistakef(line int, format string, args ...any) error {
	return mistake{line, fmt.Errorf(format, args...)}
}

// A document is the file's settings, and the line on which each table begins.
type document struct {
	parser   unstable.Parser
	settings []*setting
	headings map[string]int
	faults   int
}

// parse keeps the line of every setting, which a decoder would lose.
func parse(source []byte) (*document, error) {
	if err := toml.Unmarshal(source, &struct{}{}); err != nil {
		if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := malformed.Position()
			return nil, mistakef(line, "%s: see docs/experiments.md for the format", strings.TrimPrefix(malformed.Error(), "toml: "))
		}
		return nil, err
	}
	d, table := &document{headings: map[string]int{}}, ""
	for d.parser.Reset(source); d.parser.NextExpression(); {
		var err error
		if expression := d.parser.Expression(); expression.Kind == unstable.KeyValue {
			err = d.add(table, expression)
		} else {
			path, line := d.keyOf(expression)
			table, err = d.open(strings.Join(path, "."), line, expression.Kind == unstable.ArrayTable)
		}
		if err != nil {
			return nil, err
		}
	}
	return d, d.parser.Error()
}

func (d *document) keyOf(node *unstable.Node) (path []string, line int) {
	for parts := node.Key(); parts.Next(); {
		path, line = append(path, string(parts.Node().Data)), d.parser.Shape(parts.Node().Raw).Start.Line
	}
	return path, line
}

func (d *document) open(table string, line int, repeated bool) (string, error) {
	switch {
	case table == faultsTable && repeated && d.faults == maxFaults:
		return "", mistakef(line, "there are more than the limit of %d faults", maxFaults)
	case table == faultsTable && repeated:
		d.faults++
		table = faultTable(d.faults)
	case repeated || table != linksTable && table != loadTable:
		return "", mistakef(line, "unknown heading %q: there are [links], [load] and [[faults]]", table)
	}
	d.headings[table] = line
	return table, nil
}

func faultTable(number int) string { return faultsTable + "." + strconv.Itoa(number) }

// add takes links.delay = … and links = { … } as it does [links].
func (d *document) add(table string, pair *unstable.Node) (err error) {
	path, line := d.keyOf(pair)
	if table == "" && len(path) > 1 {
		if table, err = d.open(path[0], line, false); err != nil {
			return err
		}
		path = path[1:]
	}
	key, given := strings.ReplaceAll(strings.Join(path, "."), "-", "_"), pair.Value()
	switch {
	case table == "" && given.Kind == unstable.InlineTable:
		return d.addTable(key, line, false, given)
	case table == "" && key == faultsTable && given.Kind == unstable.Array:
		for faults := given.Children(); faults.Next() && err == nil; {
			err = d.addTable(key, line, true, faults.Node())
		}
		return err
	case slices.ContainsFunc(d.settings, func(s *setting) bool { return s.table == table && s.key == key }):
		return mistakef(line, "%s is set twice", key)
	}
	s := &setting{table: table, key: key, line: line}
	d.settings = append(d.settings, s)
	return s.read(given)
}

func (d *document) addTable(name string, line int, repeated bool, node *unstable.Node) error {
	if node.Kind != unstable.InlineTable {
		return mistakef(line, "write each fault under a [[faults]] of its own")
	}
	table, err := d.open(name, line, repeated)
	for pairs := node.Children(); err == nil && pairs.Next(); {
		err = d.add(table, pairs.Node())
	}
	return err
}

// read sweeps a list. A setting that takes a list anyway is swept by a list of lists.
func (s *setting) read(given *unstable.Node) error {
	takesList := slices.Contains(listKeys, s.key)
	steps := []*unstable.Node{given}
	if given.Kind == unstable.Array {
		if items := childrenOf(given); !takesList || slices.ContainsFunc(items, isList) {
			steps, s.swept = items, true
		}
	}
	for _, step := range steps {
		words, choice := []*unstable.Node{step}, value{}
		if takesList && isList(step) {
			words = childrenOf(step)
		}
		for _, word := range words {
			if isList(word) || word.Kind == unstable.InlineTable {
				return mistakef(s.line, "%s takes a value, or a list of values to sweep", s.key)
			}
			choice = append(choice, textOf(word))
		}
		if slices.ContainsFunc(s.choices, func(other value) bool { return slices.Equal(other, choice) }) {
			return mistakef(s.line, "%s lists %q twice: use repeat to run a case again", s.key, choice)
		}
		s.choices = append(s.choices, choice)
	}
	if len(s.choices) == 0 {
		return mistakef(s.line, "%s is an empty list, which leaves nothing to run", s.key)
	}
	return nil
}

func isList(node *unstable.Node) bool { return node.Kind == unstable.Array }

func childrenOf(node *unstable.Node) (children []*unstable.Node) {
	for i := node.Children(); i.Next(); {
		children = append(children, i.Node())
	}
	return children
}

func textOf(node *unstable.Node) string {
	if n, err := strconv.ParseInt(string(node.Data), 0, 64); err == nil && node.Kind == unstable.Integer {
		return strconv.FormatInt(n, 10)
	}
	return string(node.Data)
}

// A reader gives one case's settings in their types, and keeps the first mistake.
type reader struct {
	*document
	chosen map[*setting]int
	err    error
}

// A field is one setting of a case. It is unset if the file lacks it.
type field struct {
	*reader
	key   string
	line  int
	set   bool
	words value
}

func (r *reader) field(table, key string) field {
	for _, s := range r.settings {
		if s.table == table && s.key == key {
			return field{r, key, s.line, true, s.choices[r.chosen[s]]}
		}
	}
	return field{reader: r, key: key, line: r.headings[table]}
}

func (f field) fail(format string, args ...any) {
	if f.err == nil {
		f.err = mistakef(f.line, format, args...)
	}
}

// check blames an error, if there is one, on the field.
func (f field) check(err error) {
	if err != nil {
		f.fail("%s: %w", f.key, err)
	}
}

func (f field) text() string { return f.words.String() }

func (f field) whole(unset, lowest, highest int64) int64 {
	if !f.set {
		return unset
	}
	n, err := strconv.ParseInt(f.text(), 10, 64)
	if err != nil || n < lowest || n > highest {
		f.fail("%s is %.60q: give a whole number from %d to %d", f.key, f.text(), lowest, highest)
		return unset
	}
	return n
}

func (f field) positive(unset float64) float64 {
	if !f.set {
		return unset
	}
	n, err := strconv.ParseFloat(f.text(), 64)
	if err != nil || !(n >= 1e-6) || math.IsInf(n, 0) {
		f.fail("%s is %.60q: give a number above 0", f.key, f.text())
		return unset
	}
	return n
}

func (f field) time(longest time.Duration) time.Duration {
	if !f.set {
		return 0
	}
	d, err := time.ParseDuration(strings.ReplaceAll(f.text(), " ", ""))
	if err != nil || d < 0 || d > longest {
		f.fail(`%s is %.60q: give a time with its unit, such as "10ms" or "5s", of up to %v`, f.key, f.text(), longest)
		return 0
	}
	return d
}
