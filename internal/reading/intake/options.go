package intake

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Options say what the files do not.
type Options struct {
	As     string              // the kind of every table, whatever its name and columns
	Map    map[string]string   // our column's name to theirs
	Set    map[string]string   // our column's name to its value in every row of a table that lacks it
	Where  map[string][]string // a column's name to the values of the rows that are kept
	Ignore []string            // the columns that are set aside
	// Settlement is the number of trading days in which a trade settles, for turning record dates into ex-dates.
	Settlement string

	// These settle what a file leaves open, and never overrule what it proves.
	Decimal   string // comma or point
	DateOrder string // dmy, mdy or ymd
	Encoding  string

	// Layout names the saved layout to read with. If it is empty, each table is read with the one that was
	// saved for its header; with [NoLayout], with none. Other options come on top of a layout's.
	Layout string
	// SaveLayout is the name under which the way of reading is saved, with the import.
	SaveLayout string

	// Ledger is the reference data that the ledger has, and may be nil. The inputs' own is added to it.
	Ledger *aggregate.Market
	// Progress, if set, is told how many more bytes of the inputs were read. It is called concurrently.
	Progress func(bytes int64)
}

// NoLayout is the name of a layout that keeps any saved one from being used.
const NoLayout = "none"

// Apply sets an option by the name of its flag, such as date-order or where. Those that take a pair take it as
// one text, BOARDID=TQBR, and may be given several times.
func (o *Options) Apply(flag, value string) error {
	key, rest, paired := strings.Cut(value, "=")
	key, rest = strings.TrimSpace(key), strings.TrimSpace(rest)
	example := map[string]string{"map": "symbol=Paper", "set": "symbol=SBER", "where": "BOARDID=TQBR"}[flag]
	switch {
	case example != "" && !paired:
		return fmt.Errorf("--%s %s needs two parts, as in --%[1]s %[3]s", flag, value, example)
	case flag == "map":
		o.Map = with(o.Map, key, rest)
	case flag == "set":
		o.Set = with(o.Set, key, rest)
	case flag == "where":
		o.Where = with(o.Where, key, append(slices.Clone(o.Where[key]), rest))
	case flag == "ignore":
		o.Ignore = append(slices.Clone(o.Ignore), strings.TrimSpace(value))
	case o.words()[flag] != nil:
		*o.words()[flag] = strings.TrimSpace(value)
	default:
		return fmt.Errorf("%.40q is not an option of this version's import", flag)
	}
	return nil
}

// with returns a copy, since the options of one import are the start of each table's.
func with[V any](m map[string]V, key string, value V) map[string]V {
	more := map[string]V{}
	maps.Copy(more, m)
	more[key] = value
	return more
}

// words returns the options that are one word, by their flags.
func (o *Options) words() map[string]*string {
	return map[string]*string{
		"as": &o.As, "settlement": &o.Settlement, "decimal": &o.Decimal, "date-order": &o.DateOrder, "encoding": &o.Encoding,
		"layout": &o.Layout, "save-layout": &o.SaveLayout,
	}
}

// Settings returns the options that say how a table is read, in a fixed order, as [Options.Apply] takes them.
func (o Options) Settings() []events.LayoutSetting {
	var settings []events.LayoutSetting
	add := func(flag, value string) {
		settings = append(settings, events.LayoutSetting{Option: flag, Value: value})
	}
	for _, flag := range []string{"as", "settlement", "decimal", "date-order", "encoding"} {
		if value := *o.words()[flag]; value != "" {
			add(flag, value)
		}
	}
	for _, ours := range slices.Sorted(maps.Keys(o.Map)) {
		add("map", ours+"="+o.Map[ours])
	}
	for _, ours := range slices.Sorted(maps.Keys(o.Set)) {
		add("set", ours+"="+o.Set[ours])
	}
	for _, name := range slices.Sorted(maps.Keys(o.Where)) {
		for _, value := range slices.Compact(slices.Sorted(slices.Values(o.Where[name]))) {
			add("where", name+"="+value)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(o.Ignore))) {
		add("ignore", name)
	}
	return settings
}

// Validate returns an error if the options are wrong whatever the files hold.
func (o Options) Validate() error {
	_, unreadable := o.forTable()
	const longestSettlement = 10
	switch days, err := strconv.Atoi(cmp.Or(o.Settlement, "0")); {
	case o.As != "" && kindNamed(o.As) == nil:
		return fmt.Errorf("--as %q is not one of %s", o.As, strings.Join(Kinds(), ", "))
	case err != nil || days < 0 || days > longestSettlement:
		return fmt.Errorf("--settlement %q is not a number of trading days from 0 to %d, such as 2 for T+2", o.Settlement, longestSettlement)
	case slices.Contains(o.Ignore, ""), o.Where[""] != nil:
		return errors.New("--ignore and --where need the name of a column")
	case strings.EqualFold(o.SaveLayout, NoLayout):
		return fmt.Errorf("a layout cannot be named %s, which is how --layout turns them off", NoLayout)
	case o.SaveLayout != "" && o.Set["date"] != "":
		return errors.New("--set date cannot be saved in a layout, since the next file will be of another day")
	}
	for _, ours := range slices.Sorted(maps.Keys(o.Set)) {
		switch {
		case !slices.Contains(fieldNames[:], ours):
			return fmt.Errorf("--set %s=%s: no table has a column %[1]q; name one of ours, as in --set symbol=SBER", ours, o.Set[ours])
		case strings.TrimSpace(o.Set[ours]) == "":
			return fmt.Errorf("--set %s= gives no value; write it as --set symbol=SBER", ours)
		}
	}
	return cmp.Or(o.validateMap(), unreadable)
}

func (o Options) validateMap() error {
	taken := map[string]string{}
	for _, ours := range slices.Sorted(maps.Keys(o.Map)) {
		theirs := squash(o.Map[ours])
		switch {
		case !slices.Contains(fieldNames[:], ours):
			return fmt.Errorf("--map %s=%s: no table has a column %q; ours comes first, as in --map symbol=Paper", ours, o.Map[ours], ours)
		case theirs == "":
			return fmt.Errorf("--map %s= names no column of the file; write it as --map symbol=Paper", ours)
		case taken[theirs] != "" && sharedKind(ours, taken[theirs]):
			return fmt.Errorf("--map gives %q to both %s and %s", o.Map[ours], taken[theirs], ours)
		}
		taken[theirs] = ours
	}
	return nil
}

func (o Options) forTable() (table.Options, error) {
	t := table.Options{Encoding: o.Encoding, Progress: o.Progress}
	var known bool
	if t.Decimal, known = map[string]table.Mark{"": 0, "comma": table.Comma, "point": table.Point}[strings.ToLower(o.Decimal)]; !known {
		return t, fmt.Errorf("--decimal %q is neither comma nor point", o.Decimal)
	}
	if t.Order, known = map[string]table.Order{"": 0, "dmy": table.DMY, "mdy": table.MDY, "ymd": table.YMD}[strings.ToLower(o.DateOrder)]; !known {
		return t, fmt.Errorf("--date-order %q is not dmy, mdy or ymd", o.DateOrder)
	}
	if err := table.CheckEncoding(o.Encoding); err != nil {
		return t, fmt.Errorf("--encoding %w", err)
	}
	return t, nil
}

// names returns a header's squashed names, in which those of the columns that are set aside are empty.
func (o Options) names(header []table.Cell) []string {
	names := squashAll(header)
	for i, cell := range header {
		if o.ignores(cell.Text) {
			names[i] = ""
		}
	}
	return names
}

func (o Options) ignores(heading string) bool {
	return slices.ContainsFunc(o.Ignore, func(name string) bool { return sameName(name, heading) })
}

// sameName reports whether two names are those of one column.
func sameName(a, b string) bool { return a == b || squash(a) != "" && squash(a) == squash(b) }
