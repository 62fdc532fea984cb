package plan

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
)

func listFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "list.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestHostLines(t *testing.T) {
	for line, want := range map[string]host{
		"Pi4.Lab # by the door":         {address: "pi4.lab", port: 7400, listenPort: 7400, folder: "pi4.lab"},
		"\ufeffpi4\u00a09000\r":         {address: "pi4", port: 9000, listenPort: 9000, folder: "pi4"},
		"192.0.2.1:9000":                {address: "192.0.2.1", listen: "192.0.2.1", port: 9000, listenPort: 9000, folder: "192.0.2.1"},
		"2001:DB8:0::1":                 {address: "2001:db8::1", listen: "2001:db8::1", port: 7400, listenPort: 7400, folder: "2001_db8__1"},
		"[::1]:9000":                    {address: "::1", listen: "::1", port: 9000, listenPort: 9000, folder: "__1"},
		"gate:9000 listen=0.0.0.0:7000": {address: "gate", listen: "0.0.0.0", port: 9000, listenPort: 7000, folder: "gate"},
		"192.0.2.1 listen=[::]":         {address: "192.0.2.1", listen: "::", port: 7400, listenPort: 7400, folder: "192.0.2.1"},
		"mesh.toml":                     {address: "mesh.toml", port: 7400, listenPort: 7400, folder: "mesh.toml_7400"},
	} {
		if got, err := readHosts(listFile(t, line), defaultPort); err != nil || !slices.Equal(got, []host{want}) {
			t.Errorf("%q gave %+v, %v; want %+v", line, got, err, want)
		}
	}
}

func TestEveryHostGetsItsOwnFolder(t *testing.T) {
	hosts, err := readHosts(listFile(t, "a\na_9000\na:9000\n"), defaultPort)
	want := "[zonecast_hosts]\na ansible_host=a\na_9000 ansible_host=a_9000\na_9000_9000 ansible_host=a\n"
	if got := string(inventory(hosts)); err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestHostsFilesThatAreRefused(t *testing.T) {
	layout, err := LatticeLayout(config.Geometry{Size: "3"})
	if err != nil {
		t.Fatal(err)
	}
	for content, want := range map[string]string{
		"# nobody":                      "lists no host",
		"a\n\nA":                        "line 3: a is listed twice",
		"a b":                           `cannot read "b"`,
		"a ansible_user=x":              "cannot read",
		"a:0":                           "a port is a number",
		"a 65536":                       "a port is a number",
		"a listen=":                     "not a host name",
		"0.0.0.0":                       "no neighbour can dial",
		"192.0.2.256":                   "not a host name",
		"[sensors]\na":                  "not a host name",
		"../a":                          "not a host name",
		"-oProxyCommand":                "not a host name",
		"{{a}}":                         "not a host name",
		"fe80::1%$(a)":                  "not a host name",
		"a\nb\nc\nd\ne\nf\ng\nh\ni\nj":  "10 hosts for 9 nodes",
		"a:65530":                       "within 1 to 65535",
		"a listen=0.0.0.0:65530":        "within 1 to 65535",
		"a:7400\na:7402":                "a:7402 would be used twice",
		"a:7400\na:7402 listen=b:20000": "a:7402 would be used twice",
	} {
		if _, err := Draw(Spec{Layout: layout, HostsFile: listFile(t, content)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", content, err, want)
		}
	}
	behindOneAddress := listFile(t, "gate:8000 listen=0.0.0.0:7400\ngate:9000 listen=0.0.0.0:7400")
	if _, err := Draw(Spec{Layout: layout, HostsFile: behindOneAddress, MetricsPort: 9400}); err != nil {
		t.Errorf("two machines behind one address: %v", err)
	}
}
