package live

import (
	"io/fs"
	"os"
	"path/filepath"
)

// A Folder is a host's share of a mesh folder, as it travels to that host: the
// content of each file, and nil for each folder, by relative path.
type Folder map[string][]byte

// Pack reads a folder.
func Pack(dir string) (Folder, error) {
	f, files := Folder{}, os.DirFS(dir)
	return f, fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if f[path] = nil; err == nil && !entry.IsDir() {
			f[path], err = fs.ReadFile(files, path)
		}
		return err
	})
}

func (f Folder) unpack(dir string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // it is only a handle
	for path, content := range f {
		if content == nil {
			err = root.MkdirAll(path, 0o700)
		} else if err = root.MkdirAll(filepath.Dir(path), 0o700); err == nil {
			err = root.WriteFile(path, content, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
