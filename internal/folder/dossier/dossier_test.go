package dossier

import (
	"bytes"
	"os"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
)

func TestVersion1IsReadAndWrittenAsItAlwaysWasAndEndsWithItsEpoch(t *testing.T) {
	node := config.Node{Name: "2,2", Mesh: config.Mesh{ID: "00112233445566778899aabbccddeeff", Epoch: 2}}
	accounts, err := Read("testdata", node)
	if err != nil || len(accounts) != 1 || accounts[0].Disputes[0].Accepted.Preview != "21.5" {
		t.Fatalf("read %+v, %v", accounts, err)
	}
	folder := config.Folder(t.TempDir())
	if err := Write(folder, node, accounts); err != nil {
		t.Fatal(err)
	}
	written, _ := os.ReadFile(pathIn(folder))
	if fixture, _ := os.ReadFile(pathIn("testdata")); !bytes.Equal(written, fixture) {
		t.Errorf("wrote %s", written)
	}
	node.Mesh.Epoch++
	if accounts, err := Read(folder, node); err != nil || accounts != nil {
		t.Errorf("the next epoch starts with %+v, %v", accounts, err)
	}
}
