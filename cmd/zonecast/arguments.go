package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh/launch"
)

// normalise rewrites a command line so that urfave/cli reads it as a person
// means it: flags may stand anywhere, -4.5 is no flag, and 010 is ten.
func normalise(app *cli.App, args []string) ([]string, error) {
	program, rest := args[0], slices.Clone(args[1:])
	at := commandIndex(app, rest)
	switch {
	case len(rest) == 0, len(rest) == 1 && slices.Contains([]string{"help", "-h", "--help"}, rest[0]):
		return []string{program, "--help"}, nil
	case rest[0] == "help":
		return normalise(app, []string{program, rest[1], "--help"})
	case rest[0] == "--version":
		rest[0], at = "version", 0
	case at == len(rest):
		return nil, usagef("no command given: see `zonecast --help`")
	}
	command := app.Command(rest[at])
	if command == nil {
		return nil, unknownCommand(app, rest[at])
	}
	flags, positional, err := split(command, slices.Delete(rest, at, at+1))
	if err == nil && len(positional) > 0 && command.ArgsUsage == "" {
		err = usagef("%s takes only flags, not %q: see `zonecast %[1]s --help`", command.Name, positional[0])
	}
	if slices.Contains(flags, "--help") {
		return []string{program, command.Name, "--help"}, nil
	}
	if err == nil && !launch.Detached() { // which would warn a second time
		warnOfRepeats(command, flags)
	}
	return slices.Concat([]string{program, command.Name}, flags, []string{"--"}, positional), err
}

func unknownCommand(app *cli.App, name string) error {
	if nearest, alike := text.Suggest(name, commandNames(app)); alike {
		return usagef("unknown command %q: did you mean %q?", name, nearest)
	}
	return usagef("unknown command %q: see `zonecast --help`", name)
}

func unknownFlag(command *cli.Command, given, name string) error {
	if nearest, alike := text.Suggest(name, flagNames(command)); alike {
		return usagef("%s has no flag %q: did you mean --%s?", command.Name, given, nearest)
	}
	return usagef("%s has no flag %q: see `zonecast %[1]s --help`", command.Name, given)
}

// warnOfRepeats names each flag that takes one value and was given another
// before it. It does not show the values, as one may be a secret.
func warnOfRepeats(command *cli.Command, flags []string) {
	given, warned := map[string]string{}, map[string]bool{}
	for _, flag := range flags {
		name, value, joined := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		if !joined {
			value = "true"
		}
		if earlier, repeated := given[name]; repeated && earlier != value && !warned[name] && !repeatable(findFlag(command, name)) {
			warned[name] = true
			warn(fmt.Sprintf("--%s is given more than once, with different values: only the last counts", name))
		}
		given[name] = value
	}
}

func repeatable(flag cli.Flag) bool {
	slice, ok := flag.(cli.DocGenerationSliceFlag)
	return ok && slice.IsSliceFlag()
}

// commandIndex finds the first word that is neither a flag nor a flag's value.
func commandIndex(app *cli.App, args []string) (at int) {
	for ; at < len(args) && isFlag(args[at]); at++ {
		name := strings.TrimLeft(args[at], "-")
		if slices.ContainsFunc(app.Commands, func(c *cli.Command) bool { return takesValue(findFlag(c, name)) }) {
			at++
		}
	}
	return min(at, len(args))
}

func split(command *cli.Command, args []string) (flags, positional []string, err error) {
	for i := 0; i < len(args); i++ {
		name, value, joined := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		switch flag := findFlag(command, name); {
		case args[i] == "--":
			return flags, append(positional, args[i+1:]...), nil
		case !isFlag(args[i]):
			positional = append(positional, args[i])
		case name == "help" || name == "h":
			flags = append(flags, "--help")
		case flag == nil:
			return flags, nil, unknownFlag(command, args[i], name)
		case joined:
			flags = append(flags, "--"+name+"="+decimal(flag, value))
		case !takesValue(flag):
			flags = append(flags, "--"+name)
		case i+1 == len(args):
			return flags, nil, usagef("--%s needs a value", name)
		default:
			i++
			flags = append(flags, "--"+name+"="+decimal(flag, args[i]))
		}
	}
	return flags, positional, nil
}

func isFlag(arg string) bool {
	return len(arg) > 1 && arg[0] == '-' && !strings.ContainsAny(arg[1:2], "0123456789.")
}

func findFlag(command *cli.Command, name string) cli.Flag {
	if i := slices.Index(flagNames(command), name); i >= 0 && i < len(command.Flags) {
		return command.Flags[i]
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	documented, ok := flag.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

func decimal(flag cli.Flag, value string) string {
	switch flag.(type) {
	case *cli.IntFlag, *cli.Int64Flag, *cli.UintFlag, *cli.Uint64Flag:
		for len(value) > 1 && value[0] == '0' {
			value = value[1:]
		}
	}
	return value
}

func flagNames(command *cli.Command) (names []string) {
	for _, flag := range command.Flags {
		names = append(names, flag.Names()[0])
	}
	return append(names, "help")
}

func commandNames(app *cli.App) (names []string) {
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
	}
	return names
}
