package store

import "path/filepath"

// A Fault comes before each write and sync of the file of that name. It fails the
// call by returning an error, or hangs it by not returning.
type Fault func(name string) error

// OpenFaulty is [Open] on a disk that a test can break.
func OpenFaulty(root string, owner Owner, k Keeping, fault Fault) (*Store, error) {
	d, err := openDisk(filepath.Dir(root))
	if err != nil {
		return nil, err
	}
	return openOwning(faultyDisk{d, fault}, root, owner, k)
}

type faultyDisk struct {
	disk
	fault Fault
}

func (d faultyDisk) open(name string, flags int) (file, error) {
	f, err := d.disk.open(name, flags)
	if err != nil {
		return nil, err
	}
	return faultyFile{f, func() error { return d.fault(name) }}, nil
}

type faultyFile struct {
	file
	fault func() error
}

func (f faultyFile) WriteAt(data []byte, offset int64) (int, error) {
	if err := f.fault(); err != nil {
		return 0, err
	}
	return f.file.WriteAt(data, offset)
}

func (f faultyFile) Sync() error {
	if err := f.fault(); err != nil {
		return err
	}
	return f.file.Sync()
}
