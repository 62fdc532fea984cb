package text

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func readAll(r io.Reader, limit int) (all []string, err error) {
	for lines := NewLines(r, limit); ; {
		line, err := lines.Next()
		if err != nil {
			return all, err
		}
		all = append(all, string(line))
	}
}

func TestLinesHoweverTheyArrive(t *testing.T) {
	for input, want := range map[string][]string{
		"":                       nil,
		"\xef\xbb\xbf":           nil,
		"a\nb\r\nc\rd":           {"a", "b", "c", "d"},
		"\n\r\n\r\r\na\n":        {"", "", "", "", "a"},
		" a\x00\xff \n":          {" a\x00\xff "},
		"\xef\xbb":               {"\xef\xbb"},
		"\ufeffa\xff\n\ufeffb\n": {"a\xff", "\ufeffb"},
		"\xff\xfe\xe9\x00\r\x00\n\x00\x3d\xd8\x00\xde": {"é", "😀"},
		"\xfe\xff\x01\x0a\x00\n\x00b":                  {"Ċ", "b"},
		"\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00":  {"a"},
		"\x00\x00\xfe\xff\x00\x00\x00a":                {"a"},
	} {
		for _, r := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
			if got, err := readAll(r, 16); !slices.Equal(got, want) || !errors.Is(err, io.EOF) {
				t.Errorf("%q gives %q, %v, want %q", input, got, err, want)
			}
		}
	}
}

// A readerFunc stands for a pipe.
type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestLinesNeverWaitBeyondALinesEnd(t *testing.T) {
	for input, want := range map[string]string{
		"\n": "", "a\n": "a", "a\r": "a", "\xef\n": "\xef", "\x00\n": "\x00", "\ufeffa\r": "a",
		"\xff\xfe\n\x00": "", "\xff\xfea\x00\r\x00": "a", "\xfe\xff\x00a\x00\n": "a",
	} {
		idle := readerFunc(func([]byte) (int, error) {
			t.Errorf("waited for more after %q", input)
			return 0, io.EOF
		})
		if line, err := NewLines(io.MultiReader(strings.NewReader(input), idle), 16).Next(); err != nil || string(line) != want {
			t.Errorf("%q gives %q, %v, want %q", input, line, err, want)
		}
	}
}

func TestALineMayReachTheLimitButNotPassIt(t *testing.T) {
	for _, limit := range []int{4, 2 * readBuffer} {
		full := strings.Repeat("x", limit)
		got, err := readAll(strings.NewReader(full+"\r\n\n"+full+"x\n"), limit)
		if long, ok := errors.AsType[*LongLineError](err); !ok || *long != (LongLineError{3, limit}) || !slices.Equal(got, []string{full, ""}) {
			t.Errorf("with limit %d, got %d lines and %v", limit, len(got), err)
		}
	}
}

func TestAnEndlessLineIsRefused(t *testing.T) {
	const limit = 1000
	given := 0
	endless := readerFunc(func(p []byte) (int, error) {
		if given += len(p); given > limit+readBuffer {
			return 0, errors.New("read far beyond the limit")
		}
		return copy(p, strings.Repeat("x", len(p))), nil
	})
	if _, err := readAll(endless, limit); err.Error() != "line 1 is longer than the limit of 1000 bytes" {
		t.Error(err)
	}
}

func TestALineCutShortByAnErrorIsNotALine(t *testing.T) {
	broken := errors.New("broken")
	got, err := readAll(io.MultiReader(strings.NewReader("21.5\n21"), iotest.ErrReader(broken)), 16)
	if !slices.Equal(got, []string{"21.5"}) || !errors.Is(err, broken) {
		t.Errorf("got %q, %v", got, err)
	}
}
