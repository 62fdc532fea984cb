package hostfile

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

// This file reads the plain, indented YAML that inventories are written in. A
// whole YAML library would add half a megabyte to every idle node.

const yamlRemedy = "flatten it with `ansible-inventory -i FILE --list --yaml`"

func isYAML(lines []line) bool {
	first := lines[0].text
	return first == "---" || first[0] == '{' && !strings.HasPrefix(first, "{{") || isWord(strings.TrimSuffix(first, ":")) && strings.HasSuffix(first, ":")
}

// A yamlKey is one that is open: the lines below it are indented further.
type yamlKey struct {
	indent int
	name   string
	// hasValue is set if those lines only continue its value.
	hasValue bool
}

func (r *reader) readYAML(path string) error {
	source, err := os.ReadFile(path) // again, as its indentation counts
	if err != nil {
		return err
	}
	inv := newInventory()
	var open []yamlKey
	for whole := range strings.Lines(strings.TrimPrefix(string(source), "\ufeff")) {
		inv.line++
		s, _, _ := strings.Cut(" "+whole, " #")
		text := strings.TrimSpace(s)
		if text == "" || text == "---" || text == "..." {
			continue
		}
		indent := strings.Index(s, text)
		open = slices.DeleteFunc(open, func(k yamlKey) bool { return k.indent >= indent && (k.indent > indent || text[0] != '-') })
		if last := len(open) - 1; last >= 3 && open[last].name == "nodes" && open[last-2].name == "hosts" { // a list, or a long value
			if err := inv.addKey(open, strings.TrimPrefix(text, "- ")); err != nil {
				return line{number: inv.line}.blame(err)
			}
			continue
		} else if last >= 0 && open[last].hasValue {
			continue
		}
		name, value := cutKey(text)
		open = append(open, yamlKey{indent, name, value != ""})
		if err := inv.addKey(open, value); err != nil {
			return line{number: inv.line}.blame(err)
		}
		if text[0] == '-' {
			open = open[:len(open)-1]
		}
	}
	return r.addInventory(inv)
}

func cutKey(s string) (name, value string) {
	name, value, _ = strings.Cut(s+" ", ": ")
	if value = strings.Trim(value, ` "'`); value == "{}" || value == "~" || value == "null" {
		value = ""
	}
	return strings.Trim(name, ` "'`), value
}

// addKey takes in the last key of a path such as all, children, lab, hosts, pi1,
// ansible_user.
func (inv *inventory) addKey(path []yamlKey, value string) error {
	const deepest = 64
	if len(path) > deepest {
		return fmt.Errorf("it is nested deeper than the limit of %d levels", deepest)
	}
	for len(path) > 2 && path[1].name == "children" {
		if len(path) == 3 {
			inv.groupParents[path[2].name] = append(inv.groupParents[path[2].name], path[0].name)
		}
		path = path[2:]
	}
	group, name := path[0].name, path[len(path)-1].name
	inline := strings.HasPrefix(value, "{") && strings.HasSuffix(value, "}")
	switch {
	case name == "<<", strings.HasPrefix(value, "&"), len(path) < 4 && strings.HasPrefix(value, "*"), strings.HasPrefix(group, "{"):
		return errors.New("zonecast reads only indented YAML without anchors: " + yamlRemedy)
	case len(path) == 3 && path[1].name == "vars":
		inv.group(group).set(name, value)
	case len(path) == 3 && path[1].name == "hosts" && (value == "" || inline):
		own := variables{}
		for _, entry := range splitOutside(strings.Trim(value, "{}"), ",") {
			own.set(cutKey(entry))
		}
		return inv.addHosts(name, group, own)
	case len(path) == 4 && path[1].name == "hosts":
		own := variables{}
		own.set(name, value)
		return inv.addHosts(path[2].name, group, own)
	case len(path) < 4 && value != "":
		return fmt.Errorf("cannot read the value of %.40q: %s", name, yamlRemedy)
	}
	return nil
}
