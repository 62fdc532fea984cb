package config

import (
	"fmt"
	"path/filepath"
)

// A Folder is a node's folder, which holds all that the node needs.
type Folder string

func (f Folder) file(name string) string { return filepath.Join(string(f), name) }

// Settings is the path of node.toml.
func (f Folder) Settings() string { return f.file("node.toml") }

// Key is the path of the node's key.
func (f Folder) Key() string { return f.file("key") }

// Token is the path of the secret that the API demands over TCP.
func (f Folder) Token() string { return f.file("token") }

// Data is the folder of the node's store.
func (f Folder) Data() string { return f.file("data") }

// Log is where the log goes when up starts the node.
func (f Folder) Log() string { return f.file("node.log") }

// Lock is the file that a running node holds locked.
func (f Folder) Lock() string { return f.file("lock") }

// Loaded is all that a node's folder tells it.
type Loaded struct {
	Node     Node
	Position Position
	Key      Key
}

// Load reads and checks a node's settings and key.
func (f Folder) Load() (l Loaded, err error) {
	if l.Node, err = ReadNode(f.Settings()); err != nil {
		return l, err
	}
	if l.Position, err = l.Node.Position(); err != nil {
		return l, fmt.Errorf("%s: %w", f.Settings(), err)
	}
	l.Node.Name = l.Position.Names.Name(l.Position.View.Self)
	l.Key, err = ReadKey(f.Key())
	return l, err
}
