package hostfile

import (
	"strconv"
	"strings"
)

// SSH returns the command line that runs a command on the host, with the user's own ssh and its settings.
func (h Host) SSH(remote string) []string {
	command := []string{"ssh", "-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=20", "-o", "ServerAliveInterval=15"}
	if h.User != "" {
		command = append(command, "-l", h.User)
	}
	if h.SSHPort != 0 {
		command = append(command, "-p", strconv.Itoa(h.SSHPort))
	}
	return append(command, "--", h.Address, remote)
}

// Quote makes one word for the shell that ssh starts.
func Quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
