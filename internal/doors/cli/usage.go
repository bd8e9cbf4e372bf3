package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A usageError is a mistake in the words that only the command itself can see.
type usageError struct{ error }

func usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// checkWords says in plain words what a command was not given, or was given too much of.
func checkWords(cmd *cobra.Command, args []string, fit cobra.PositionalArgs) error {
	form := strings.TrimSuffix(cmd.UseLine(), " [flags]")
	if fit == nil {
		fit = cobra.NoArgs
	}
	if fit(cmd, args) != nil {
		for n, word := range slices.Backward(args) {
			if fit(cmd, args[:n]) == nil {
				return fmt.Errorf("%q was not expected after %s; a value follows its flag, in quotation marks if it has spaces", word, form)
			}
		}
		return fmt.Errorf("something is missing: write %s", form)
	}
	var missing []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, required := f.Annotations[cobra.BashCompOneRequiredFlag]; required && !f.Changed {
			missing = append(missing, "--"+f.Name)
		}
	})
	if len(missing) > 0 {
		return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(missing, " and "))
	}
	return nil
}

// explainFlag rewords the flag parser's errors, and suggests the flag behind a mistyped one.
func explainFlag(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, invalid.Unwrap())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	typed, hint := unknown.GetSpecifiedName(), ""
	// In a short name, two swapped letters are too far for the usual measure, and the commonest slip.
	letters := func(name string) string { return string(slices.Sorted(slices.Values([]rune(name)))) }
	if at := slices.IndexFunc(names, func(name string) bool { return letters(name) == letters(typed) }); at >= 0 {
		hint = "; did you mean --" + names[at] + "?"
	} else if name, near := suggest.Nearest(typed, names); near {
		hint = "; did you mean --" + name + "?"
	} else if typed == "date" && slices.Contains(names, "from") {
		hint = "; it takes --from and --to"
	}
	return fmt.Errorf("%s has no flag --%s%s", cmd.Name(), typed, hint)
}
