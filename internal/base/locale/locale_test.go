package locale

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func load(t *testing.T, tag string) *Locale {
	t.Helper()
	l, err := Load(tag, "")
	require.NoError(t, err)
	return l
}

func TestEveryMessageIsInEveryCatalogue(t *testing.T) {
	english := load(t, English).messages
	for _, tag := range Tags()[1:] {
		messages := load(t, tag).messages
		require.Equal(t, slices.Sorted(maps.Keys(english)), slices.Sorted(maps.Keys(messages)), tag)
		for key, message := range messages {
			require.NoError(t, checkMessage(key, message, english[key]), "%s of %s", key, tag)
			if strings.Count(english[key], " ") > 2 && !strings.HasPrefix(key, "format.") {
				assert.NotEqual(t, english[key], message, "%s is not translated into %s", key, tag)
			}
		}
		source, err := Source(tag)
		require.NoError(t, err)
		assert.Contains(t, string(source), "Model-translated")
	}
}

// The separators are those of the Unicode CLDR.
func TestNumbersAndDates(t *testing.T) {
	day := time.Date(2024, time.May, 2, 0, 0, 0, 0, time.UTC)
	for tag, want := range map[string][]string{
		"en": {"−1,234,567.50", "+0.25%", "2 May 2024", "2 May 2024", "May 2024"},
		"ru": {"−1\u00a0234\u00a0567,50", "+0,25\u00a0%", "2 мая 2024 года", "02.05.2024", "Май 2024"},
		"kk": {"−1\u00a0234\u00a0567,50", "+0,25%", "2024 жылғы 2 мамыр", "02.05.2024", "2024 жылғы мамыр"},
		"mn": {"−1,234,567.50", "+0.25%", "2024 оны 5-р сарын 2", "2024.05.02", "2024 оны 5-р сар"},
		"az": {"−1.234.567,50", "+0,25%", "2 may 2024", "02.05.2024", "May 2024"},
	} {
		l := load(t, tag)
		assert.Equal(t, want, []string{l.Number("-1234567.50"), l.Percent("+0.25"), l.Date(day, Long), l.Date(day, Short), l.Date(day, Month)})
	}
	for plain, want := range map[string]string{"": "", "0": "0", "999": "999", "1000": "1,000", "123456789012345678901.000000000001": "123,456,789,012,345,678,901.000000000001"} {
		assert.Equal(t, want, load(t, English).Number(plain))
	}
}

func TestAValueIsNotReadAsAPlaceholder(t *testing.T) {
	assert.Equal(t, "{value}: 5.", load(t, English).Text("rule.other", "name", "{value}", "value", "5"))
}

func folderWith(t *testing.T, name, text string) string {
	t.Helper()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	return folder
}

func TestAnExchangeCorrectsSomeMessages(t *testing.T) {
	folder := folderWith(t, "kk.toml", "\ufeff[factsheet]\r\nreturns = \"Кірістілік\"\r\n[format]\r\ndate_short = \"{yyyy}/{mm}/{dd}\"\r\n[footer]\r\ntranslation = \"\"\r\n")
	kazakh, err := Load("kk", folder)
	require.NoError(t, err)
	assert.Equal(t, "Кірістілік", kazakh.Text("factsheet.returns"))
	assert.Equal(t, "2024/05/02", kazakh.Date(time.Date(2024, time.May, 2, 0, 0, 0, 0, time.UTC), Short))
	assert.Empty(t, kazakh.Text("footer.translation"))
	assert.Equal(t, "Тәуекел", kazakh.Text("factsheet.risk"), "the rest is built in")

	russian, err := Load("ru", folder)
	require.NoError(t, err)
	assert.Equal(t, "Доходность", russian.Text("factsheet.returns"))
}

func TestAMistakenCorrectionIsRefusedByName(t *testing.T) {
	for text, want := range map[string]string{
		"[factsheet]\nretruns = \"x\"":          "factsheet.retruns is not a message; did you mean factsheet.returns?",
		"[factsheet]\nclose_of = \"Закрытие\"":  "factsheet.close_of: must have the same words in braces",
		"[factsheet]\nreturns = \"\"":           "factsheet.returns: is empty",
		"[factsheet]\n\nreturns = Доходность":   "line 3 cannot be read",
		"returns = \"x\"":                       "under its [section]",
		"[format]\ngroup = \",\"":               "no number could be read",
		"[format]\ndecimal = \"0\"":             "not a digit",
		"[format]\nmonths = \"a, b\"":           "names 2 months",
		"[format]\ndate_short = \"{dd}.{mm}\"":  "lacks the year",
		"[format]\ndate_day = \"{dd} {MMM}\"":   "{MMM} is not one of",
		"[factsheet]\nreturns = \"\xc4\xee\"\n": "not UTF-8",
	} {
		_, err := Load("ru", folderWith(t, "ru.toml", text))
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, "ru.toml: ")
	}
	_, err := Load("kk", folderWith(t, "kz.toml", ""))
	require.ErrorContains(t, err, "Kazakh is kk")
	_, err = Load("kk", filepath.Join(t.TempDir(), "missing"))
	require.ErrorIs(t, err, os.ErrNotExist)
}
