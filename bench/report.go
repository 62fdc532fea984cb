package main

import (
	"fmt"
	"io"
	"log"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A report is a table of figures, each measured once a round for some columns,
// and a verdict on each goal.
type report struct {
	figures, columns []string
	samples          map[cell][]float64
	verdicts, notes  []string
}

type cell struct{ figure, column string }

// add ignores a zero, which stands for a figure that a system cannot give.
func (r *report) add(figure, column string, value float64) {
	if value != 0 {
		r.put(figure, column, value)
	}
}

func (r *report) put(figure, column string, value float64) {
	log.Printf("%s, %s: %s", column, figure, rounded(value))
	if !slices.Contains(r.figures, figure) {
		r.figures = append(r.figures, figure)
	}
	if !slices.Contains(r.columns, column) {
		r.columns = append(r.columns, column)
	}
	r.samples[cell{figure, column}] = append(r.samples[cell{figure, column}], value)
}

// median is NaN for a figure that was not measured.
func (r *report) median(figure, column string) float64 {
	if len(r.samples[cell{figure, column}]) == 0 {
		return math.NaN()
	}
	return quantile(r.samples[cell{figure, column}], 0.5)
}

type goal struct {
	words string
	met   func(float64) bool
}

func atLeast(bound float64) goal {
	return goal{fmt.Sprint("≥ ", bound), func(v float64) bool { return v >= bound }}
}

func atMost(bound float64) goal {
	return goal{fmt.Sprint("≤ ", bound), func(v float64) bool { return v <= bound }}
}

func (r *report) ratio(figure, over, under string, g goal) {
	a, b := r.median(figure, over), r.median(figure, under)
	r.verdict(fmt.Sprintf("%s, %s ÷ %s (%s ÷ %s)", figure, over, under, rounded(a), rounded(b)), a/b, g)
}

// judgeWorst goes by the highest round, for a goal that must hold every time.
func (r *report) judgeWorst(figure, column string, g goal) {
	worst := math.NaN()
	if samples := r.samples[cell{figure, column}]; len(samples) > 0 {
		worst = slices.Max(samples)
	}
	r.verdict(figure+", "+column+", worst round", worst, g)
}

func (r *report) judge(figure, column string, g goal) {
	r.verdict(figure+", "+column, r.median(figure, column), g)
}

func (r *report) verdict(what string, value float64, g goal) {
	outcome := "**missed**"
	if g.met(value) {
		outcome = "met"
	}
	r.verdicts = append(r.verdicts, fmt.Sprintf("| %s | %s | %s | %s |", what, rounded(value), g.words, outcome))
}

// write prints Markdown: medians, with the lowest and highest round beside them.
func (r *report) write(w io.Writer) {
	fmt.Fprintf(w, "| | %s |\n|%s\n", strings.Join(r.columns, " | "), strings.Repeat("---|", 1+len(r.columns)))
	for _, figure := range r.figures {
		fmt.Fprintf(w, "| %s |", figure)
		for _, column := range r.columns {
			switch samples := r.samples[cell{figure, column}]; len(samples) {
			case 0:
				fmt.Fprint(w, " |")
			case 1:
				fmt.Fprintf(w, " %s |", rounded(samples[0]))
			default:
				fmt.Fprintf(w, " %s (%s–%s) |", rounded(r.median(figure, column)), rounded(slices.Min(samples)), rounded(slices.Max(samples)))
			}
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "\n| goal | measured | wanted | |\n|---|---|---|---|\n%s\n\n", strings.Join(r.verdicts, "\n"))
	for _, note := range r.notes {
		fmt.Fprintf(w, "- %s\n", note)
	}
}

// rounded keeps three digits.
func rounded(v float64) string {
	switch {
	case math.IsNaN(v):
		return "none"
	case v == 0:
		return "0"
	case v >= 999_500:
		return rounded(v/1e6) + " M"
	case v >= 9995:
		return rounded(v/1e3) + " k"
	}
	three, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", v), 64)
	return strconv.FormatFloat(three, 'f', max(0, min(2-int(math.Floor(math.Log10(math.Abs(three)))), 4)), 64)
}
