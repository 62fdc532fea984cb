package topofile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// This file has the formats that count their nodes first, and then know each by
// its number.

// addNumbered reads lines of two declared nodes, and perhaps a weight.
func (d *draft) addNumbered(lines []line, oneWay bool) error {
	for _, l := range lines {
		fields, a := fieldsOf(l), arc{oneWay: oneWay}
		if len(fields) < 2 {
			return l.refuse("is not two nodes and perhaps a weight")
		} else if len(fields) > 2 {
			d.weighAs(&a, plainWeight, "weight", fields[2])
		}
		if err := d.linkDeclared(fields[0], fields[1], a); err != nil {
			return l.blame(err)
		}
	}
	return nil
}

// countsAbove reads the count of nodes, and perhaps of edges, on one line or two.
func countsAbove(lines []line) (nodes int, edges []line, ok bool) {
	var counts []int
	for edges = lines; len(edges) > 0 && len(counts) < 2; edges = edges[1:] {
		more, whole := edges[0].counts()
		if !whole || len(counts)+len(more) > 2 {
			break
		}
		counts = append(counts, more...)
	}
	if len(counts) == 0 || len(edges) == 0 {
		return 0, nil, false
	}
	return counts[0], edges, len(counts) == 1 || counts[1] == len(edges) || 2*counts[1] == len(edges)
}

// firstNumber says whether some edges count their nodes from 0 or from 1.
func firstNumber(edges []line, nodes int) (first int, ok bool) {
	lowest, highest := 1, 0
	for _, l := range edges {
		fields := fieldsOf(l)
		if len(fields) < 2 || len(fields) > 3 {
			return 0, false
		}
		for _, field := range fields[:2] {
			n, err := strconv.Atoi(field)
			if err != nil || n < 0 {
				return 0, false
			}
			lowest, highest = min(lowest, n), max(highest, n)
		}
	}
	return lowest, highest-lowest < nodes
}

func fitsCounted(lines []line) bool {
	nodes, edges, ok := countsAbove(withoutComments(lines))
	if ok {
		_, ok = firstNumber(edges, nodes)
	}
	return ok
}

func readCounted(s *source, d *draft) error {
	lines, err := s.records()
	if err != nil {
		return err
	}
	nodes, edges, ok := countsAbove(lines)
	if !ok {
		return errors.New("it does not begin with the counts of its nodes and of the edges that follow")
	}
	first, _ := firstNumber(edges, nodes)
	if err := d.declareNumbered(first, nodes); err != nil {
		return err
	}
	defer d.undirectIfHalved()
	return d.addNumbered(edges, true)
}

// readDIMACS reads "p edge 4 5" and then "e 1 2", "a 1 2 7" or, as PACE has it, "1 2".
func readDIMACS(s *source, d *draft) error {
	lines, err := s.records()
	if err != nil {
		return err
	}
	promised := 0
	for _, l := range lines {
		fields := strings.Fields(l.text)
		switch kind := fields[0]; {
		case kind == "c", kind == "n":
		case kind == "p" && len(fields) == 4 && len(d.nodes) == 0:
			counts, ok := line{text: fields[2] + " " + fields[3]}.counts()
			if !ok || len(counts) != 2 {
				return l.refuse("should end in the counts of nodes and edges")
			}
			promised, err = counts[1], d.declareNumbered(1, counts[0])
		case kind == "e", kind == "a":
			err = d.addNumbered([]line{{l.number, strings.Join(fields[1:], " ")}}, kind == "a")
		default:
			err = d.addNumbered([]line{l}, false)
		}
		if err != nil {
			return err
		}
	}
	if len(d.arcs) != promised && 2*len(d.arcs) != promised && len(d.arcs) != 2*promised {
		d.warn("the file promises %d edges and has %d: it may be cut short", promised, len(d.arcs))
	}
	return nil
}

func fitsMETIS(lines []line) bool {
	d := newDraft()
	if d.addMETIS(withoutComments(lines), lines) != nil {
		return false
	}
	seen := make(map[[2]int]bool, len(d.arcs))
	for _, a := range d.arcs {
		seen[[2]int{a.from, a.to}] = true
	}
	return !slices.ContainsFunc(d.arcs, func(a arc) bool { return a.from == a.to || !seen[[2]int{a.to, a.from}] })
}

func readMETIS(s *source, d *draft) error {
	lines, err := s.lines()
	if err != nil {
		return err
	}
	return d.addMETIS(withoutComments(lines), lines)
}

// addMETIS reads a line of counts, and then each node's neighbours on a line of
// its own, which is blank if it has none.
func (d *draft) addMETIS(lines, withComments []line) error {
	if len(lines) == 0 {
		return errNoEdges
	}
	counts, ok := lines[0].counts()
	if !ok || len(counts) < 2 || len(counts) > 4 || counts[0] < len(lines)-1 {
		return lines[0].refuse("should count the nodes and the edges")
	}
	// The digits of a third number announce sizes and weights of nodes, and weights of edges.
	counts = append(counts, []int{0, 1}[len(counts)-2:]...)
	skip, step := counts[2]/100%2+counts[2]/10%2*min(counts[3], maxLineBytes), 1+counts[2]%2
	if err := d.declareNumbered(1, counts[0]); err != nil {
		return err
	}
	comments, next := 0, 1
	for _, l := range withComments {
		if l.number <= lines[0].number {
			continue
		} else if next == len(lines) || l.number != lines[next].number {
			comments++
			continue
		}
		fields := strings.Fields(lines[next].text)
		for i := skip; i+step <= len(fields); i += step {
			a := arc{oneWay: true}
			if step == 2 {
				d.weighAs(&a, plainWeight, "weight", fields[i+1])
			}
			if err := d.linkDeclared(strconv.Itoa(l.number-lines[0].number-comments), fields[i], a); err != nil {
				return l.blame(err)
			}
		}
		next++
	}
	if len(d.arcs) != 2*counts[1] {
		return fmt.Errorf("it promises %d edges, each at both its ends, but has %d ends", counts[1], len(d.arcs))
	}
	return nil
}

func readPajek(s *source, d *draft) error {
	lines, err := s.lines()
	section := ""
	for _, l := range lines {
		fields := words(l.text)
		switch {
		case l.text[0] == '%':
		case l.text[0] == '*':
			if section = strings.ToLower(fields[0]); section == "*vertices" && len(fields) > 1 {
				count, _ := strconv.Atoi(fields[1])
				if len(d.nodes) > 0 {
					return errGraphCount(2)
				}
				err = d.declareNumbered(1, count)
			}
		case section == "*vertices":
			i, known := d.byID[fields[0]]
			if !known {
				return l.refuse(fmt.Sprintf("is not one of the %d vertices", len(d.nodes)))
			}
			for j, title := range []string{"label", "x", "y"}[:min(3, len(fields)-1)] {
				d.nodes[i].describe(title, fields[1+j])
			}
		case section == "*edges", section == "*arcs":
			err = d.addNumbered([]line{{l.number, strings.Join(fields[:min(len(fields), 3)], " ")}}, section == "*arcs")
		case section == "*edgeslist", section == "*arcslist":
			for _, to := range fields[1:] {
				if err := d.linkDeclared(fields[0], to, arc{oneWay: section == "*arcslist"}); err != nil {
					return l.blame(err)
				}
			}
		default:
			return l.refuse(fmt.Sprintf("is under %.20s, which zonecast does not read: save the network with *Edges or *Arcs", section))
		}
		if err != nil {
			return err
		}
	}
	return err
}
