// Package docs is the manual. Its tests compile the code in it and check its pictures,
// which they redraw when given -update.
package docs
