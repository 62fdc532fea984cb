// Package weigh measures the memory that a value holds, for tests of bounds. Unlike
// the heap's size, that does not depend on the collector or on other tests.
package weigh

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
)

// Bytes follows pointers, slices and maps from v, but not interfaces or functions,
// which lead to what a value has been given rather than what it has made.
func Bytes[T any](v *T) int {
	s := scale{seen: map[extent]bool{}}
	s.walk(reflect.ValueOf(v))
	var end uintptr
	for _, e := range slices.SortedFunc(maps.Keys(s.seen), func(a, b extent) int { return cmp.Compare(a.from, b.from) }) {
		s.bytes, end = s.bytes+max(e.to, end)-max(e.from, end), max(e.to, end) // extents may overlap
	}
	return int(s.bytes)
}

type extent struct{ from, to uintptr }

type scale struct {
	seen  map[extent]bool
	bytes uintptr
}

func (s *scale) first(v reflect.Value, elements int) bool {
	e := extent{v.Pointer(), v.Pointer() + uintptr(elements)*v.Type().Elem().Size()}
	if v.IsNil() || s.seen[e] {
		return false
	}
	s.seen[e] = true
	return true
}

func (s *scale) walk(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Pointer && s.first(v, 1):
		s.walk(v.Elem())
	case kind == reflect.Array || kind == reflect.Slice && s.first(v, v.Cap()):
		for i := 0; i < v.Len() && v.Type().Elem().Kind() >= reflect.Array; i++ { // the kinds before it are numbers
			s.walk(v.Index(i))
		}
	case kind == reflect.Map:
		for key, value := range v.Seq2() {
			s.bytes += key.Type().Size() + value.Type().Size()
			s.walk(value)
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			s.walk(v.Field(i))
		}
	}
}
