package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

// The scripts are static. urfave/cli's own call the program on each tab, which
// after a "--" would run the command being typed.
const bashCompletion = `_zonecast() {
	local words=
	if [ "$COMP_CWORD" -eq 1 ]; then
		words='%s'
	elif [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
		case ${COMP_WORDS[1]} in
%s		esac
	fi
	COMPREPLY=($(compgen -W "$words" -- "${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _zonecast zonecast
`

func completionCommand() *cli.Command {
	return &cli.Command{
		Name: "completion", Usage: "print a shell's completion script", ArgsUsage: "bash|zsh|fish",
		Description: examples("source <(zonecast completion bash)", "zonecast completion fish | source"),
		Action: func(c *cli.Context) error {
			switch c.Args().First() {
			case "zsh":
				fmt.Println("autoload -U +X compinit bashcompinit && compinit && bashcompinit")
				fallthrough
			case "bash":
				var cases strings.Builder
				for _, command := range commands() {
					fmt.Fprintf(&cases, "\t\t%s) words='--%s' ;;\n", command.Name, strings.Join(flagNames(command), " --"))
				}
				fmt.Printf(bashCompletion, strings.Join(commandNames(newApp()), " "), &cases)
			case "fish":
				script, err := newApp().ToFishCompletion()
				fmt.Print(script)
				return err
			default:
				return usagef("completion takes bash, zsh or fish")
			}
			return nil
		},
	}
}
