package cli_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func TestCases(t *testing.T) {
	t.Parallel()
	all, err := filepath.Glob(testenv.Root("testdata", "cases", "*", "steps.txt"))
	require.NoError(t, err)
	require.NotEmpty(t, all)
	each := func(t *testing.T, place func(desk) desk) {
		t.Helper()
		for _, steps := range all {
			folder := filepath.Dir(steps)
			t.Run(filepath.Base(folder), func(t *testing.T) { place(newDesk(t)).runCase(folder) })
		}
	}
	t.Run("sqlite", func(t *testing.T) { each(t, func(d desk) desk { return d }) })
	t.Run("postgres", func(t *testing.T) {
		fresh := postgresLedgers(t)
		each(t, func(d desk) desk { return d.on(fresh()) })
	})
}

func TestPublishedIndices(t *testing.T) {
	t.Parallel()
	reproduce := func(t *testing.T, name string) desk {
		t.Helper()
		d := newDesk(t)
		d.runCase(testenv.PublicData(t, name))
		return d
	}
	for _, name := range []string{"djia-2015", "imoex-caps-2019", "mcftr-2019", "ofz-2021", "quantlib-schedules"} {
		t.Run(name, func(t *testing.T) { reproduce(t, name) })
	}
	t.Run("kase-2016", func(t *testing.T) {
		d := reproduce(t, "kase-2016")
		code, out, _ := d.run("reconcile", "KASE", testenv.PublicData(t, "kase-2016", "bulletins.csv"), "--tolerance", "0.05", "--format", "csv")
		assert.Equal(t, 1, code)
		_, days := d.records(out)
		require.Len(t, days, 1)
		assert.Equal(t, "2016-11-01", days[0]["date"], "the exchange's bulletin has a misprint")
	})
	t.Run("imoex-2019", func(t *testing.T) {
		out := reproduce(t, "imoex-2019").must("reconcile", "IMOEX", testenv.PublicData(t, "exports", "moex-imoex-resaved-by-excel.csv"), "--tolerance", "0.05")
		assert.Regexp(t, `days_in_common +60\n`, out)
	})
}

func (d desk) compare(step, expected, printed string) {
	d.t.Helper()
	header, want := d.records(expected)
	_, got := d.records(printed)
	require.NotEmpty(d.t, want, step)
	require.Len(d.t, got, len(want), step)
	key := header[0]
	if key == "symbol" {
		bySymbol := func(a, b record) int { return strings.Compare(a[key], b[key]) }
		slices.SortStableFunc(want, bySymbol)
		slices.SortStableFunc(got, bySymbol)
	}
	for i := range want {
		for _, heading := range header {
			column, slack, _ := strings.Cut(heading, "~")
			found, present := got[i][column]
			require.True(d.t, present && agrees(column, slack, want[i][heading], found),
				"%s: %s: %s is %q, and should be %q", step, want[i][key], heading, found, want[i][heading])
		}
	}
}

func agrees(column, slack, want, got string) bool {
	w, wantErr := decimal.NewFromString(want)
	g, gotErr := decimal.NewFromString(got)
	var allowed decimal.Decimal
	switch {
	case wantErr != nil || gotErr != nil:
		return want == got
	case slack != "":
		allowed = decimal.RequireFromString(slack)
	case column == "divisor":
		allowed = w.Shift(-13)
	case column == "factor" || column == "weight":
		allowed = decimal.New(1, -9)
	default:
		return want == got
	}
	return w.Sub(g).Abs().LessThanOrEqual(allowed)
}
