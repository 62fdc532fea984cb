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
	node, err := ReadNode(f.Settings())
	if err != nil {
		return l, err
	}
	if l, err = node.Locate(); err != nil {
		return l, fmt.Errorf("%s: %w", f.Settings(), err)
	}
	l.Key, err = ReadKey(f.Key())
	return l, err
}

// Locate returns all that a node is told but its key.
func (n Node) Locate() (Loaded, error) {
	position, err := n.Position()
	if err != nil {
		return Loaded{}, err
	}
	if n.Heals() && position.View.Detours == nil {
		return Loaded{}, fmt.Errorf("on a graph, heal needs the node's detours: run `zonecast heal --set %v` on the mesh's folder to add them", n.Heal)
	}
	n.Name = position.Names.Name(position.View.Self)
	return Loaded{Node: n, Position: position}, nil
}
