package intake

import (
	"slices"
	"strings"
	"unicode"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// whyNotData says what a row is if it holds no data (a total, a remark, a repeated header), and otherwise nothing.
func (r *record) whyNotData() string {
	if whole := r.row; len(whole.Merged) > 0 { // a label that is merged down beside a subtotal does not make it data
		own := *whole
		own.Cells = slices.Clone(whole.Cells)
		for _, column := range whole.Merged {
			own.Cells[column] = table.Cell{}
		}
		r.row = &own
		defer func() { r.row = whole }()
	}
	first := slices.IndexFunc(r.row.Cells, func(c table.Cell) bool { return c.Text != "" })
	if first < 0 {
		return ""
	}
	label := r.row.Cells[first].Text
	switch {
	case label == r.sheet.Header.Cell(first).Text && slices.Equal(r.row.Filled(), r.sheet.Header.Filled()):
		return "the header again"
	case isRemark(label) && len(r.row.Filled()) == 1:
		return "a remark"
	case (len(r.row.Filled()) == 1 || len(r.sheet.Header.Filled()) == 1 && r.row.Fault != "") && r.isFooter(label):
		return "a footer"
	case !isTotal(label):
		return ""
	}
	for _, c := range r.kind.columns {
		dating := c.form == dates && (c.required || c.field == fDate || c.foreign)
		if b := &r.columns[c.field]; dating && b.at != first && b.at < atFixed && strings.ContainsFunc(r.row.Cell(b.at).Text, unicode.IsDigit) {
			return ""
		}
	}
	if r.undated() { // a company may be called Total, and a symbol TOTAL
		key := r.row.Cell(r.columns[r.kind.columns[0].field].at).Text
		symbolic := strings.Trim(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-") == ""
		if key != "" && !table.IsNumber(key) && (key != label || symbolic) || r.kind.name == "market" {
			return ""
		}
	}
	return "a total"
}

func firstWord(text string) string {
	if end := strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }); end >= 0 {
		text = text[:end]
	}
	return strings.ToLower(text)
}

func isTotal(label string) bool {
	switch firstWord(label) {
	case "total", "totals", "subtotal", "sum", "итого", "итог", "всего", "барлығы", "жиыны", "нийт", "cəmi", "yekun":
		return true
	}
	label = strings.ToLower(label)
	return strings.HasPrefix(label, "grand total") || strings.HasPrefix(label, "общий итог")
}

func isRemark(label string) bool {
	switch firstWord(label) {
	case "source", "note", "notes", "generated", "exported", "источник", "примечание", "сформировано":
		return strings.ContainsAny(label, ": ")
	}
	return strings.HasPrefix(label, "# ")
}

// isFooter reports whether a text that stands alone in its row is a line below the table. In a list of
// securities any text would pass for a symbol, and real ones have spaces too: KZTK LI Equity.
func (r *record) isFooter(label string) bool {
	parts, lower := strings.Fields(label), strings.ContainsFunc(label, unicode.IsLower)
	if len(parts) == 0 {
		return false
	}
	counts := len(parts) > 1 && table.IsNumber(strings.TrimLeft(parts[0], "(")) &&
		slices.Contains(strings.Fields("row rows record records item items securities строка строки строк запись записи записей бумаг"), firstWord(parts[1]))
	usual := slices.Contains(strings.Fields("page end prepared printed created updated copyright confidential disclaimer count rows "+
		"страница стр конец подготовлено подготовил исполнитель исп конфиденциально количество"), firstWord(label))
	if counts || usual && (lower || len(parts) > 1) && !strings.ContainsAny(label, ";|\t") {
		return true
	}
	if r.kind.name != "securities" {
		return false
	}
	bare := !strings.ContainsFunc(label, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
	if bare || strings.ContainsRune("([*©", []rune(label)[0]) || strings.HasSuffix(parts[0], ":") {
		return true
	}
	return isProse(label) && !isProse(r.firstSymbol())
}

func isProse(text string) bool {
	const mostInSymbol = 3
	parts := strings.Fields(text)
	if len(parts) < 2 {
		return false
	}
	// The last letter of KZTKp marks a preferred share, and does not make it a word.
	first := []rune(parts[0])
	word := len(first) > 1 && unicode.IsLower(first[1])
	return word || len(parts) > mostInSymbol || slices.ContainsFunc(parts, func(part string) bool {
		return len([]rune(part)) > 2 && !strings.ContainsFunc(part, func(r rune) bool { return !unicode.IsLower(r) })
	})
}
