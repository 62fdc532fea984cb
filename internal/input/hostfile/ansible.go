package hostfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// An inventory is what Ansible knows of its hosts, from INI or from YAML.
type inventory struct {
	order []string
	// hosts and groups hold variables, and parents the groups that each is in.
	hosts, groups             map[string]variables
	hostParents, groupParents map[string][]string
	claims                    map[string][]Claim
	// line is the one being read.
	line, steps int
}

type variables map[string]string

func newInventory() *inventory {
	return &inventory{claims: map[string][]Claim{}, hosts: map[string]variables{}, groups: map[string]variables{}, hostParents: map[string][]string{}, groupParents: map[string][]string{}}
}

func (v variables) set(key, value string) {
	if strings.HasPrefix(key, "ansible_") || key == "nodes" {
		v[strings.NewReplacer("ssh_host", "host", "ssh_user", "user", "ssh_port", "port").Replace(key)] = value
	}
}

func (inv *inventory) group(name string) variables {
	if inv.groups[name] == nil {
		inv.groups[name] = variables{}
	}
	return inv.groups[name]
}

func (inv *inventory) step() error {
	if inv.steps++; inv.steps > maxMentions {
		return errTooMany
	}
	return nil
}

func (inv *inventory) addHosts(pattern, group string, own variables) error {
	names, err := expand(pattern)
	for _, name := range names {
		if err := inv.step(); err != nil {
			return err
		}
		if inv.hosts[name] == nil {
			inv.hosts[name], inv.order = variables{}, append(inv.order, name)
		}
		for _, key := range []string{"ansible_host", "ansible_user", "ansible_port"} {
			inv.hosts[name][key] = cmp.Or(own[key], inv.hosts[name][key])
		}
		// A host in two groups may have its variables in both.
		if nodes := own["nodes"]; nodes != "" && !slices.ContainsFunc(inv.claims[name], func(c Claim) bool { return c.Text == nodes }) {
			inv.claims[name] = append(inv.claims[name], Claim{inv.line, nodes})
		}
		inv.hostParents[name] = append(inv.hostParents[name], group)
	}
	maps.Copy(inv.group(""), own) // only to know which variables were set
	return err
}

// lookUp goes from a host outwards through its groups, as Ansible does.
func (inv *inventory) lookUp(host, key string) string {
	const deepest = 16
	value, groups := inv.hosts[host][key], inv.hostParents[host]
	for depth := 0; value == "" && depth < deepest; depth++ {
		var outer []string
		for _, group := range slices.Compact(slices.Sorted(slices.Values(groups))) {
			value, outer = cmp.Or(inv.groups[group][key], value), append(outer, inv.groupParents[group]...)
		}
		groups = outer
	}
	return cmp.Or(value, inv.groups["all"][key])
}

func (r *reader) addInventory(inv *inventory) error {
	for _, name := range inv.order {
		h, err := inv.host(name)
		if err == nil {
			err = r.add(h)
		}
		if err != nil {
			return err
		}
	}
	others := variables{}
	for _, group := range inv.groups {
		maps.Copy(others, group)
	}
	maps.DeleteFunc(others, func(key, _ string) bool {
		return key == "ansible_host" || key == "ansible_user" || key == "ansible_port" || key == "nodes"
	})
	if len(others) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the mesh's inventory keeps each host's address, user and port, but not %.200s: give the playbook those with -e",
			strings.Join(slices.Sorted(maps.Keys(others)), ", ")))
	}
	return nil
}

func (inv *inventory) host(name string) (h Host, err error) {
	h.Address, h.SSHPort, err = parseEndpoint(name)
	h.call(cmp.Or(h.Address, name))
	h.Nodes = inv.claims[name]
	if address := inv.lookUp(name, "ansible_host"); address != "" {
		h.Address, _, err = parseEndpoint(address)
	}
	if user := inv.lookUp(name, "ansible_user"); user != "" && err == nil {
		h.User, err = parseUser(user)
	}
	if port := inv.lookUp(name, "ansible_port"); port != "" && err == nil && h.SSHPort == 0 {
		h.SSHPort, err = parsePort(port)
	}
	return h, err
}

func (r *reader) readINI(lines []line) error {
	inv, group, kind := newInventory(), "ungrouped", ""
	for _, l := range lines {
		fields := splitOutside(l.text, " \t")
		inv.line = l.number
		switch heading := strings.Trim(l.text, "[]"); {
		case len(fields) == 0:
		case l.text == "["+heading+"]" && !isIP(heading):
			group, kind, _ = strings.Cut(heading, ":")
		case kind == "vars":
			key, value, _ := strings.Cut(l.text, "=")
			inv.group(group).set(strings.TrimSpace(key), strings.Trim(value, ` "'`))
		case kind == "children":
			inv.groupParents[fields[0]] = append(inv.groupParents[fields[0]], group)
		default:
			own := variables{}
			for _, field := range fields[1:] {
				key, value, assigned := strings.Cut(field, "=")
				if !assigned {
					return l.blame(fmt.Errorf("cannot read %.60q: after a host, an inventory has only KEY=VALUE", field))
				}
				own.set(key, value)
			}
			if err := inv.addHosts(fields[0], group, own); err != nil {
				return l.blame(err)
			}
		}
	}
	return r.addInventory(inv)
}
