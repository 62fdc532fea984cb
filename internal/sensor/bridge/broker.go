package bridge

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"math"
	"net"
	"net/url"
	"os"
	"strings"
)

// Access says how to reach a broker, as a user gives it.
type Access struct {
	URL                string
	Username, Password string
	// These name files. The last three are PEM.
	PasswordFile, CA, Certificate, Key string
}

// A Broker is an Access that has been checked, and its files read.
type Broker struct {
	url                *url.URL
	username, password string
	tls                *tls.Config
}

// String holds no credentials.
func (b Broker) String() string { return b.url.String() }

// Broker reads what the access names.
func (a Access) Broker() (b Broker, err error) {
	var secure bool
	if b.url, secure, err = parseURL(a.URL); err != nil {
		return b, err
	}
	inURL, _ := b.url.User.Password()
	b.username, b.password = cmp.Or(a.Username, b.url.User.Username()), cmp.Or(a.Password, inURL)
	b.url.User = nil
	if a.PasswordFile != "" {
		if b.password, err = readPassword(a.PasswordFile); err != nil {
			return b, err
		}
	}
	switch {
	case b.password != "" && b.username == "":
		return b, errors.New("MQTT sends a password only with a user name: give --username")
	case max(len(b.username), len(b.password)) > math.MaxUint16:
		return b, errors.New("MQTT takes a user name and a password of up to 65,535 bytes: is that the right file?")
	case secure:
		b.tls, err = a.tlsConfig(b.url.Hostname())
	case a.CA != "" || a.Certificate != "" || a.Key != "":
		err = fmt.Errorf("%s is not encrypted, so the certificates would go unused: use mqtts:// or wss://", b)
	}
	return b, err
}

// parseURL never quotes the address, which may hold a password.
func parseURL(address string) (u *url.URL, secure bool, err error) {
	if !strings.Contains(address, "://") {
		address = "mqtt://" + address
	}
	if u, err = url.Parse(address); err != nil || u.Hostname() == "" {
		return nil, false, errors.New("--broker takes a URL such as mqtt://127.0.0.1:1883")
	}
	var port string
	switch u.Scheme {
	case "mqtt", "tcp":
		port = "1883"
	case "mqtts", "ssl", "tls":
		port, secure = "8883", true
	case "ws":
		port = "80"
	case "wss":
		port, secure = "443", true
	default:
		return nil, false, fmt.Errorf("the broker's scheme is %q: use mqtt, mqtts, ws or wss", u.Scheme)
	}
	u.Host = net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port))
	return u, secure, nil
}

func readPassword(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("--password-file: %w", err)
	}
	password := strings.TrimRight(strings.TrimPrefix(string(data), "\ufeff"), "\r\n")
	if password == "" {
		return "", fmt.Errorf("%s is empty: put the password in it", path)
	}
	return password, nil
}

func (a Access) tlsConfig(server string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: server}
	if a.CA != "" {
		pem, err := os.ReadFile(a.CA)
		if err != nil {
			return nil, fmt.Errorf("--ca: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no certificate: give --ca a PEM file", a.CA)
		}
	}
	if (a.Certificate == "") != (a.Key == "") {
		return nil, errors.New("--cert and --key go together: give both")
	}
	if a.Certificate != "" {
		pair, err := tls.LoadX509KeyPair(a.Certificate, a.Key)
		if err != nil {
			return nil, fmt.Errorf("--cert and --key take a matching pair of PEM files: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
