package cli

import "strings"

// Nearest returns the word that typed is most likely a mistake for, or "" if
// none is close. Letter case is ignored.
func Nearest(typed string, words []string) string {
	typed = strings.ToLower(typed)
	best := ""
	least := 2 + len(typed)/4
	for _, w := range words {
		lower := strings.ToLower(w)
		d := editDistance(typed, lower)
		if min(len(typed), len(w)) >= 3 && (strings.HasPrefix(lower, typed) || strings.HasPrefix(typed, lower)) {
			d = min(d, 1)
		}
		if d < least && d < len(typed) && d < len(w) {
			best, least = w, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, changes and swaps of
// neighbouring bytes that turn a into b.
func editDistance(a, b string) int {
	before := make([]int, len(b)+1)
	above := make([]int, len(b)+1)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		before, above, row = above, row, before
		row[0] = i + 1
		for j := range len(b) {
			change := above[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// List joins words as in "a, b or c".
func List(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
