package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

func isMultiaddr(address string) bool { return strings.HasPrefix(address, "/") }

// Multiaddr reads the address of a link's end, which is a multiaddr or a
// host:port on TCP. A peer id at the end of a multiaddr is returned apart.
func Multiaddr(address string) (multiaddr.Multiaddr, peer.ID, error) {
	if !isMultiaddr(address) {
		host, port, err := net.SplitHostPort(address)
		if err != nil {
			return nil, "", err
		}
		address = hostComponents(host) + "/tcp/" + port
	}
	whole, err := multiaddr.NewMultiaddr(address)
	if err != nil {
		return nil, "", err
	}
	transport, id := peer.SplitAddr(whole)
	if len(transport) == 0 {
		return nil, "", errors.New("it names a peer, but no place")
	}
	return transport, id, nil
}

func hostComponents(host string) string {
	switch ip, err := netip.ParseAddr(host); {
	case host == "":
		return "/ip4/0.0.0.0"
	case err != nil:
		return "/dns/" + host
	case ip.Unmap().Is4():
		return "/ip4/" + ip.Unmap().String()
	case ip.Zone() != "":
		return "/ip6zone/" + ip.Zone() + "/ip6/" + ip.WithZone("").String()
	}
	return "/ip6/" + host
}

// TCP returns the address of a link's end as [net.Dial] takes it. It fails for
// a multiaddr of any other transport.
func TCP(address string) (network, hostPort string, err error) {
	if !isMultiaddr(address) {
		return "tcp", address, nil
	}
	m, _, err := Multiaddr(address)
	if err == nil {
		network, hostPort, err = manet.DialArgs(m)
	}
	if err != nil || !strings.HasPrefix(network, "tcp") || m[len(m)-1].Code() != multiaddr.P_TCP {
		return "", "", fmt.Errorf("%q is not plain TCP, which is all that a node speaks without a libp2p host", address)
	}
	return network, hostPort, nil
}

// checkLinkAddress takes a multiaddr as well as a host:port.
func checkLinkAddress(setting, address string) error {
	if !isMultiaddr(address) {
		return checkAddress(setting, address)
	}
	if _, _, err := Multiaddr(address); err != nil {
		return fmt.Errorf("%s is %q (%w): write a multiaddr such as /ip4/127.0.0.1/tcp/7400, or host:port", setting, address, err)
	}
	if _, hostPort, err := TCP(address); err == nil && strings.HasSuffix(hostPort, ":0") {
		return fmt.Errorf("%s is %q: give a port that the other end can know", setting, address)
	}
	return nil
}

func checkAddress(setting, address string) error {
	_, port, _ := net.SplitHostPort(address)
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return fmt.Errorf("%s is %q: write host:port, such as 127.0.0.1:7400 or [::1]:7400", setting, address)
	}
	return nil
}
