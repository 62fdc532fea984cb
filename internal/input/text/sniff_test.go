package text

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
)

func gzipped(content string) string {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write([]byte(content))
	_ = packer.Close()
	return packed.String()
}

func sniffAll(r io.Reader) (all string, err error) {
	lines, err := Sniff(r, 4096)
	for err == nil {
		var line []byte
		if line, err = lines.Next(); err == nil {
			all += string(line) + "|"
		}
	}
	return all, err
}

func TestWhatCanBeReadAsLinesIs(t *testing.T) {
	const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xd2\x94\xf1\x63\x00\x00\x01\xd8\x00\x00\x10\x00\x01\x32\x00\x20\x00\x30\xcd\x00\xc1\xa1\x8c\x71\x77\x24\x53\x85\x09\x0d\x29\x4f\x16\x30"
	for input, want := range map[string]string{
		gzipped("21.5\n") + gzipped("22\n"): "21.5|22|",
		gzipped("\xff\xfe2\x001\x00\n\x00"): "21|",
		bzipped:                             "21.5|",
		"\xff\xfe21.5\n21.6\n":              "21.5|21.6|",
		"\xff\xfe\x00\x0021.5\r\n21.6\r\n":  "21.5|21.6|",
		"\xfe\xff\x9c\r\n21.6\r\n":          "\x9c|21.6|",
		"\xff\xfe21.5":                      "21.5|",
		"\x02Q,229,\x0316\r\n21\xb0\n":      "\x02Q,229,\x0316|21\xb0|",
		"PK\nBZh\n":                         "PK|BZh|",
	} {
		for _, r := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
			if got, err := sniffAll(r); got != want || !errors.Is(err, io.EOF) {
				t.Errorf("%q gives %q, %v, want %q", input, got, err, want)
			}
		}
	}
	for _, unmarked := range []string{"2\x001\x00.\x005\x00\n\x00", "\x002\x001\x00.\x005\x00\n"} {
		if got, _ := sniffAll(strings.NewReader(unmarked)); got != "21.5|" {
			t.Errorf("%q gives %q", unmarked, got)
		}
	}
}

func TestWhatIsNotTextIsRefusedBeforeItsFirstLine(t *testing.T) {
	var archive bytes.Buffer
	_ = tar.NewWriter(&archive).WriteHeader(&tar.Header{Name: "log.csv"})
	noise := make([]byte, 1000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for input, want := range map[string]string{
		"PK\x03\x04\n":            "workbook",
		"\x89PNG\r\n":             "PNG",
		"\xfd7zXZ\x00\n":          "xz -dc",
		gzipped(archive.String()): "tar archive",
		"\x1f\x8b\x08\n":          "cut short",
		string(noise):             "binary data",
	} {
		if got, err := sniffAll(strings.NewReader(input)); got != "" || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %q, %v", input, got, err)
		}
	}
}

func TestSniffingHoldsNoLineBack(t *testing.T) {
	for _, input := range []string{"1\n", "B\n", "\xff\xfe21.5\n", "\xff\xfea\x00\n\x00", "\ufeff1\n"} {
		idle := readerFunc(func([]byte) (int, error) {
			t.Errorf("waited for more after %q", input)
			return 0, io.EOF
		})
		if lines, err := Sniff(io.MultiReader(strings.NewReader(input), idle), 16); err != nil {
			t.Error(err)
		} else if _, err := lines.Next(); err != nil {
			t.Error(err)
		}
	}
}
