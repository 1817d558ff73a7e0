package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// summaryLabel matches what spreadsheets, in the commoner languages, and people call a row
// that sums up the others: "Total", "Grand total:", "North Total", "Summe", "Average".
var summaryLabel = regexp.MustCompile(`(?i)^(?:(?:.* |sub-?|sous-)?totals?|total (?:général|general|geral|result)|` +
	`totale|totaal|totalt|sum|summe|gesamt|gesamtsumme|gesamtergebnis|ergebnis|somme|suma|somma|soma|summa|razem|toplam|` +
	`average|avg|mean|median|mittelwert|moyenne|promedio|итого?|всего|общий итог|合計|合计|总计|總計|集計|汇总|합계|σ)\s*[:：]?$`)

// isSummary reports whether a row holds totals instead of data. Its label may be in any
// column.
func isSummary(fields []string) bool {
	return slices.ContainsFunc(fields, func(field string) bool {
		field = strings.TrimSpace(field)
		first, _ := utf8.DecodeRuneInString(field)
		return unicode.IsLetter(first) && summaryLabel.MatchString(field)
	})
}
