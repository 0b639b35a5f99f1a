package main

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// newParser returns a parser that calls helped once it has answered --help or --version.
func (in *invocation) newParser(helped func()) *kong.Kong {
	return kong.Must(new(commands), append(in.numberMappers(),
		kong.Name("compare"), kong.Description(description), kong.Help(printHelp), kong.Vars{"version": versionLine()},
		kong.PostBuild(setAxisHelp), kong.PostBuild(requireValues),
		kong.Writers(in.stdout, in.stderr), kong.Exit(func(int) { helped() }))...)
}

// parseArgs adds two things to kong: "help COMMAND", and advice on a first word that is not a command.
func parseArgs(parser *kong.Kong, args []string) (*kong.Context, error) {
	if len(args) > 0 && args[0] == "help" {
		args = slices.Concat(args[1:], []string{"--help"})
	}
	var names []string
	for _, command := range parser.Model.Children {
		names = append(names, command.Name)
	}
	if len(args) == 0 || strings.HasPrefix(args[0], "-") || slices.Contains(names, args[0]) {
		return parser.Parse(args)
	}
	// Kong suggests a similar command only if no default command can take the word.
	parser.Model.DefaultCmd = nil
	_, err := parser.Parse(args[:1])
	return nil, fmt.Errorf("%w (the commands are %s; to run a graph file, type compare graph FILE)", err, strings.Join(names, ", "))
}

// requireValues makes each flag that takes a value say so if the command line ends, or another flag follows, instead.
func requireValues(parser *kong.Kong) error {
	for _, command := range parser.Model.Children {
		for _, flag := range command.Flags {
			if flag.IsBool() {
				continue
			}
			mapper := flag.Mapper
			flag.Mapper = kong.MapperFunc(func(ctx *kong.DecodeContext, target reflect.Value) error {
				if ctx.Scan.Peek().InferredType().IsAny(kong.EOLToken, kong.FlagToken) {
					return fmt.Errorf("the value is missing; type %s", flag)
				}
				return mapper.Decode(ctx, target)
			})
		}
	}
	return nil
}
