package intake

import (
	"slices"
	"strings"
)

// Vendors word a meaning in many ways, such as Negotiated Deal or РЕПО с ЦК. Each list here has words that give
// it away wherever they stand. One that ends in a hyphen is the start of a word.
const (
	offBookWords   = "negotiated block repo repos otc placement репо рпс адресн- переговорн- внебирж- размещени-"
	cancelledWords = "canc- annul- delet- withdraw- reject- void- отмен- аннул- удал- отозван- жойыл- цуцл- ləğv"
	undecidedWords = "propos- recommend- forecast- estimat- рекоменд- прогноз-"
	leavingWords   = "delet- remov- exclu- out исключ- удал-"
	unitsWords     = "quant units nominal номинал единиц количество"
	adjustedWords  = "adj- скорр-"
	closeWords     = "clos- price- цен- котиров- закрыт-"
	// These name figures of which a vendor makes a column for each symbol, and which are no closes.
	notCloseWords = "volume- turnover mcap marketcap capitali- outstanding dividend- yield- return- weight- " +
		"объем- оборот- капитализац- дивиденд- доходност- вес веса"
)

// wordAmong returns the first word of a text that is on a list and is not denied, as in "not adjusted", or nothing.
func wordAmong(list, text string) string {
	all := wordsOf(text)
	for i, word := range all {
		if i > 0 && slices.Contains(strings.Fields("not no non or ex excl excluding without не без кроме"), all[i-1]) {
			continue
		}
		if slices.ContainsFunc(strings.Fields(list), func(listed string) bool {
			start, open := strings.CutSuffix(listed, "-")
			return word == start || open && strings.HasPrefix(word, start)
		}) {
			return word
		}
	}
	return ""
}

func says(list, text string) bool { return wordAmong(list, text) != "" }
