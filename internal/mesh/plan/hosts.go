package plan

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh"
)

const (
	loopback    = "127.0.0.1"
	defaultPort = 7400
	maxListSize = 8 << 20

	inventoryFile = "inventory.ini"
)

// A host is a machine. Its nodes are reached at address, from port upwards.
type host struct {
	address, listen  string
	port, listenPort int
	folder           string
	nodes            int
}

// eachEntry visits the fields of every line that is more than a comment.
func eachEntry(path string, visit func(fields []string) error) error {
	lines, err := text.ReadFile(path, maxListSize)
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#")
		if fields := strings.Fields(line); len(fields) > 0 {
			if err := visit(fields); err != nil {
				return fmt.Errorf("%s line %d: %w", path, i+1, err)
			}
		}
	}
	return err
}

func readHosts(path string, port int) (hosts []host, err error) {
	folders := map[string]bool{mesh.SettingsFile: true, mesh.TopologyFile: true, inventoryFile: true}
	err = eachEntry(path, func(fields []string) error {
		h, err := parseHost(fields, port)
		if err != nil {
			return err
		}
		for h.folder = strings.NewReplacer(":", "_", "%", "_").Replace(h.address); folders[h.folder]; {
			h.folder += "_" + strconv.Itoa(h.port)
		}
		if slices.ContainsFunc(hosts, func(other host) bool { return other.address == h.address && other.port == h.port }) {
			return fmt.Errorf("%s is listed twice: remove one, or give it another port", h.address)
		}
		folders[h.folder], hosts = true, append(hosts, h)
		return nil
	})
	if err == nil && len(hosts) == 0 {
		err = fmt.Errorf("%s lists no host: write one name or address on each line", path)
	}
	return hosts, err
}

func parseHost(fields []string, port int) (h host, err error) {
	if h.address, h.port, err = parseEndpoint(fields[0]); err != nil {
		return h, err
	}
	for _, field := range fields[1:] {
		if listen, given := strings.CutPrefix(field, "listen="); given {
			h.listen, h.listenPort, err = parseEndpoint(listen)
		} else if h.port == 0 && strings.Trim(field, "0123456789") == "" {
			h.port, err = parsePort(field)
		} else {
			err = fmt.Errorf("cannot read %.60q: write HOST or HOST:PORT, then listen=ADDRESS if that differs", field)
		}
		if err != nil {
			return h, err
		}
	}
	if ip, err := netip.ParseAddr(h.address); err == nil && ip.IsUnspecified() {
		return h, fmt.Errorf("no neighbour can dial %s: give the host's own address, then listen=%[1]s", h.address)
	} else if err == nil || h.address == "localhost" {
		h.listen = cmp.Or(h.listen, h.address) // any other name listens on all addresses
	}
	h.port = cmp.Or(h.port, port)
	h.listenPort = cmp.Or(h.listenPort, h.port)
	return h, nil
}

func parseEndpoint(s string) (address string, port int, err error) {
	address = strings.TrimSuffix(strings.TrimPrefix(s, "["), "]")
	if before, after, splitErr := net.SplitHostPort(s); splitErr == nil {
		address = before
		port, err = parsePort(after)
	}
	ip, ipErr := netip.ParseAddr(address)
	if ipErr == nil && (ip.Zone() == "" || isHostName(ip.Zone())) {
		return ip.String(), port, err
	}
	// A name in brackets is the heading of somebody's inventory.
	if !isHostName(address) || strings.Trim(address, "0123456789.") == "" || strings.ContainsAny(s, "[]") {
		return "", 0, fmt.Errorf("%.60q is not a host name or an IP address: write one on each line, as in pi4.lab or [2001:db8::4]:7400", s)
	}
	return strings.ToLower(address), port, err
}

func isHostName(s string) bool {
	matched, _ := regexp.MatchString(`^\w[\w-]*(\.\w[\w-]*)*\.?$`, s)
	return matched && len(s) <= 253
}

func parsePort(s string) (int, error) {
	port, err := strconv.ParseUint(s, 10, 16)
	if err != nil || port == 0 {
		return 0, errors.New("a port is a number from 1 to 65535")
	}
	return int(port), nil
}

// inventory lists the hosts for scripts/testbed.yml.
func inventory(hosts []host) []byte {
	out := bytes.NewBufferString("[zonecast_hosts]\n")
	for _, h := range hosts {
		fmt.Fprintf(out, "%s ansible_host=%s\n", h.folder, h.address)
	}
	return out.Bytes()
}
