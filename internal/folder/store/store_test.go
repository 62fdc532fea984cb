package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	logging "github.com/ipfs/go-log/v2"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

const own, stride = zones.Node(1), 16

var owner = Owner{Mesh: "m", Epoch: 1, Node: own}

// keeping holds nothing below a floor, so that these tests decide what goes.
var keeping = Keeping{Stride: stride}

func TestMain(m *testing.M) {
	logging.SetAllLoggers(logging.LevelFatal)
	m.Run()
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, root string) *Store {
	t.Helper()
	s, err := Open(root, owner, keeping)
	check(t, err)
	t.Cleanup(func() { crash(s) })
	return s
}

func fresh(t testing.TB) (*Store, string) {
	t.Helper()
	root := filepath.Join(t.TempDir(), "data")
	check(t, Create(root, owner))
	return open(t, root), root
}

func crash(s *Store) { _, _ = s.journal.file.Close(), s.disk.Close() }

func valueOf(source zones.Node, seq uint64, size int) []byte {
	return append(fmt.Appendf(nil, "%d#%d", source, seq), bytes.Repeat([]byte{'.'}, size)...)
}

// add stores a source's next values as the daemon would.
func add(t testing.TB, s *Store, source zones.Node, count, size int, key Key) {
	t.Helper()
	_, next := s.Range(source)
	batch := Batch{Key: key}
	for i := range uint64(count) {
		batch.Values = append(batch.Values, valueOf(source, next+i, size))
	}
	if source == own {
		commit := s.Prepare([]Batch{batch})
		check(t, commit.Write())
		s.Finish(commit)
	}
	for _, value := range batch.Values {
		s.Append(source, value)
	}
	check(t, s.Flush())
}

// readAll fails on a wrong value, and counts those that cannot be read.
func readAll(t testing.TB, s *Store) (unreadable int) {
	t.Helper()
	for source := range s.Sources() {
		for seq, next := s.Range(source); seq < next; seq++ {
			if value, ok := s.Value(source, seq); !ok {
				unreadable++
			} else if !bytes.Equal(bytes.TrimRight(value, "."), valueOf(source, seq, 0)) {
				t.Fatalf("value %d of %d is %.40q", seq, source, value)
			}
		}
	}
	return unreadable
}

func wantRange(t testing.TB, s *Store, source zones.Node, floor, next uint64) {
	t.Helper()
	if f, n := s.Range(source); f != floor || n != next {
		t.Fatalf("source %d has [%d, %d), want [%d, %d)", source, f, n, floor, next)
	}
}

func files(t testing.TB, root string) map[string]string {
	t.Helper()
	all := map[string]string{}
	check(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var data []byte
			data, err = os.ReadFile(path)
			all[strings.TrimPrefix(path, root)] = string(data)
		}
		return err
	}))
	return all
}

func TestRandomWorkSurvivesCrashesWithinItsBound(t *testing.T) {
	const sources, history, largest = 4, 16 * stride, 3000
	for seed := range uint64(3) {
		random := rand.New(rand.NewPCG(seed, 0))
		s, root := fresh(t)
		for step := range 400 {
			source := zones.Node(random.IntN(sources))
			add(t, s, source, 1+random.IntN(history/4), random.IntN(largest-20), Key{1, byte(step)})
			if _, next := s.Range(source); random.IntN(40) == 0 && source != own {
				s.RaiseFloor(source, next+uint64(random.IntN(500)))
			} else if next > history+stride {
				s.RaiseFloor(source, (next-history)/stride*stride)
			}
			if check(t, s.Flush()); random.IntN(25) > 0 {
				continue
			}
			before := s
			crash(s)
			s = open(t, root)
			for source := range zones.Node(sources) {
				floor, next := before.Range(source)
				if kept, _ := s.Range(source); source == own {
					floor = min(floor, kept) // its last rise may be lost, and no value with it
				}
				wantRange(t, s, source, floor, next)
			}
			size := len(strings.Join(slices.Collect(maps.Values(files(t, root))), ""))
			if readAll(t, s) > 0 || int64(size) > MaxSize(sources, history, stride, history/4, largest) {
				t.Fatalf("seed %d: %d bytes; damage %v", seed, size, s.Damage())
			}
		}
	}
}

func TestACommitThatFailedIsNeverReadBack(t *testing.T) {
	s, _ := fresh(t)
	forget := func() { check(t, errors.Join(s.checkpoint(), s.checkpoint())) }
	add(t, s, own, 1, 0, Key{})
	forget()
	failing := s.Prepare([]Batch{{Values: [][]byte{[]byte("refused")}}})
	check(t, failing.Write())
	readAll(t, s)
	check(t, failing.undo())
	add(t, s, own, 1, 0, Key{})
	if forget(); readAll(t, s) > 0 {
		t.Error(s.Damage())
	}
}

// sample makes a store with a sealed segment, an open one, and a journal.
func sample(t testing.TB) map[string]string {
	s, root := fresh(t)
	add(t, s, 0, minSpan+2, 0, Key{})
	add(t, s, own, 2, 0, Key{7})
	s.RaiseFloor(2, 40)
	check(t, s.checkpoint())
	add(t, s, 0, 1, 0, Key{})
	add(t, s, own, 1, 0, Key{8})
	return files(t, root)
}

func lay(t testing.TB, all map[string]string, name, content string) string {
	root := filepath.Join(t.TempDir(), "data")
	check(t, os.MkdirAll(EpochDir(root, 1), 0o700))
	for path, data := range all {
		if filepath.Base(path) == name {
			data = content
		}
		check(t, os.WriteFile(root+path, []byte(data), 0o600))
	}
	return root
}

func TestVersion1StoresOpenWhole(t *testing.T) {
	released := files(t, "testdata/v1")
	s := open(t, lay(t, released, "", ""))
	wantRange(t, s, 0, 1, 68)
	wantRange(t, s, own, 1, 4)
	wantRange(t, s, 2, 40, 40)
	if first, found := s.Receipt(Key{8}); first != 3 || !found || readAll(t, s) > 0 || s.Wiped() {
		t.Errorf("receipt %d, %v; damage %v", first, found, s.Damage())
	}
	if !maps.Equal(sample(t), released) {
		t.Error("the format that is written has changed: give it a new version")
	}
}

func TestATornLastWriteIsRepaired(t *testing.T) {
	all := sample(t)
	for _, name := range []string{journalName, "1-1.values"} {
		whole := all["/epoch-1/"+name]
		for cut := 1; cut < 27; cut += 2 {
			for _, zeros := range []int{0, cut + 100} {
				root := lay(t, all, name, whole[:len(whole)-cut]+string(make([]byte, zeros)))
				s := open(t, root)
				wantRange(t, s, own, 1, 4) // the other file still has it
				add(t, s, own, 1, 0, Key{})
				crash(s)
				if s = open(t, root); readAll(t, s) > 0 {
					t.Fatal(s.Damage())
				}
				wantRange(t, s, own, 1, 5)
			}
		}
	}
}

// Damage to the node's own values is named. Any other is dropped, to be sent again.
func TestAnyFlippedByteIsMendedOrNamed(t *testing.T) {
	all := sample(t)
	for path, whole := range all {
		for at := 0; at < len(whole) && filepath.Base(path) != metaName; at += 1 + at/20 {
			flipped := []byte(whole)
			flipped[at] ^= 0x10
			root := lay(t, all, filepath.Base(path), string(flipped))
			s, err := Open(root, owner, keeping)
			if filepath.Base(path) == "1-1.values" {
				if damage, named := errors.AsType[*DamageError](err); !named || damage.Path != root+path || files(t, root)[path] != string(flipped) {
					t.Fatalf("byte %d of %s: %v", at, path, err)
				}
				continue
			}
			check(t, err)
			wantRange(t, s, own, 1, 4)
			_, next := s.Range(0)
			add(t, s, 0, 68-int(next), 0, Key{})
			check(t, s.checkpoint())
			crash(s)
			s = open(t, root)
			if wantRange(t, s, 0, 1, 68); readAll(t, s) > 0 {
				t.Fatalf("byte %d of %s: %v", at, path, s.Damage())
			}
		}
	}
}

func TestAHoleInAcknowledgedValuesIsNotTakenForATornWrite(t *testing.T) {
	s, root := fresh(t)
	for range 3 {
		add(t, s, own, 1, 4*sectorSize, Key{})
	}
	all := files(t, root)
	for _, at := range []int{0, 2 * sectorSize, 4 * sectorSize} {
		holed := []byte(all["/epoch-1/1-1.values"])
		clear(holed[at:][:sectorSize])
		if _, err := Open(lay(t, all, "1-1.values", string(holed)), owner, keeping); !errors.Is(err, errBadSum) {
			t.Errorf("with zeros at byte %d: %v", at, err)
		}
	}
}

func TestDamageWhileRunningIsShownUntilItPasses(t *testing.T) {
	s, root := fresh(t)
	add(t, s, 0, 3, 0, Key{})
	check(t, errors.Join(s.checkpoint(), s.checkpoint()))
	segment := filepath.Join(root, "epoch-1", "0-1.values")
	check(t, os.WriteFile(segment, bytes.Repeat([]byte{1}, 100), 0o600))
	if readAll(t, s) != 3 || !strings.Contains(s.Damage().Error(), segment+" is damaged at byte 0") {
		t.Fatal(s.Damage())
	}
	s.RaiseFloor(0, stride)
	check(t, s.Damage())
}

func TestAStoreSwappedForAnOlderOneCountsAsWiped(t *testing.T) {
	for _, before := range []int{0, 3} {
		s, root := fresh(t)
		if before > 0 {
			add(t, s, own, before, 0, Key{})
		}
		backup := filepath.Join(t.TempDir(), "backup")
		check(t, os.CopyFS(backup, os.DirFS(root)))
		add(t, s, own, 5, 0, Key{})
		check(t, errors.Join(s.Close(), os.RemoveAll(root), os.Rename(backup, root)))
		check(t, open(t, root).Close())
		if s = open(t, root); !s.Wiped() || s.Unused() {
			t.Fatalf("a backup of %d values passes for the store", before)
		}
		if seq, err := s.Resume(1); err != nil || seq != uint64(before+6) {
			t.Errorf("resumed at %d: %v", seq, err)
		}
	}
}

func TestVersion1NumberingIsRead(t *testing.T) {
	root := lay(t, sample(t), "", "")
	check(t, os.WriteFile(root+".numbering", []byte(`{"version":1,"mesh":"m","epoch":1,"node":1,"next":9}`), 0o600))
	if s := open(t, root); !s.Wiped() || s.reached != 9 {
		t.Errorf("read %d", s.reached)
	}
}

func TestAStoreWritesToItsOwnFolderOnceAnotherHasItsName(t *testing.T) {
	s, root := fresh(t)
	folder := filepath.Dir(root)
	check(t, errors.Join(os.Rename(folder, folder+"-moved"), os.Mkdir(folder, 0o700), Create(root, owner)))
	add(t, s, own, 1, 0, Key{})
	wantRange(t, open(t, root), own, 1, 1)
	wantRange(t, open(t, filepath.Join(folder+"-moved", "data")), own, 1, 2)
}

func TestAStoreThatIsNotOursIsLeftAlone(t *testing.T) {
	all := sample(t)
	for content, reason := range map[string]string{
		`{"version":2,"node":"1,2"}`:                   "is format 2",
		`{"version":1,"mesh":"m","epoch":1,"node":2}`:  "another node or mesh",
		`{"version":1,"mesh":"mm","epoch":1,"node":1}`: "another node or mesh",
		`{"vers`: "damaged",
	} {
		root := lay(t, all, metaName, content)
		before := files(t, root)
		if _, err := Open(root, owner, keeping); err == nil || !strings.Contains(err.Error(), reason) || !maps.Equal(before, files(t, root)) {
			t.Errorf("%s: got %v, want %q", content, err, reason)
		}
	}
}

func TestANewEpochStartsAfreshAndKeepsTheOld(t *testing.T) {
	root := lay(t, sample(t), "", "")
	before := files(t, EpochDir(root, 1))
	s, err := Open(root, Owner{"m", 2, own}, keeping)
	check(t, err)
	wantRange(t, s, own, 1, 1)
	check(t, s.Close())
	if _, err := Open(root, owner, keeping); err == nil || s.Wiped() || !maps.Equal(before, files(t, EpochDir(root, 1))) {
		t.Errorf("going back gave %v; wiped is %v", err, s.Wiped())
	}
}

func TestAWipedStoreStaysSoUntilItResumes(t *testing.T) {
	root := filepath.Join(t.TempDir(), "data")
	crash(open(t, root))
	s := open(t, root)
	if !s.Wiped() {
		t.Fatal("a restart made it forget")
	}
	_, err := s.Resume(500)
	check(t, err)
	if s = open(t, root); s.Wiped() {
		t.Fatal("still wiped")
	}
	wantRange(t, s, own, 500, 500)
}

// FuzzRecovery replaces one file, with blocks whose checksums hold or not.
// What opens must read without a panic, take more, and open again.
func FuzzRecovery(f *testing.F) {
	all := sample(f)
	paths := slices.Sorted(maps.Keys(all))
	for i, path := range paths {
		f.Add(uint8(i), []byte{}, true) // a block that does not say where its segment stands
		f.Add(uint8(i), []byte(all[path]), false)
		f.Add(uint8(i), appendValue(appendMark(nil, own, 1, 1), []byte("m")), true)
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte, sealed bool) {
		if sealed {
			content = endBlock(append(beginBlock(nil), content...), 0, 1000)
		}
		root := lay(t, all, filepath.Base(paths[int(which)%len(paths)]), string(content))
		s, err := Open(root, owner, keeping)
		if err != nil {
			return
		}
		defer crash(s)
		for source := range s.Sources() {
			for seq, next := s.Range(source); seq < next; seq++ {
				s.Value(source, seq)
			}
		}
		_, next := s.Range(0)
		if next == wire.MaxSeq {
			return
		}
		add(t, s, 0, 1, 0, Key{})
		check(t, s.checkpoint())
		if value, _ := open(t, root).Value(0, next); !bytes.Equal(value, valueOf(0, next, 0)) {
			t.Fatalf("value %d came back as %q", next, value)
		}
	})
}

// BenchmarkAppend stores 32-byte values of 64 sources, 1,000 to a write.
func BenchmarkAppend(b *testing.B) {
	s, _ := fresh(b)
	value := make([]byte, 32)
	for i := 0; b.Loop(); i++ {
		if s.Append(2+zones.Node(i/100%64), value); i%1000 == 0 {
			check(b, s.Flush())
		}
	}
}
