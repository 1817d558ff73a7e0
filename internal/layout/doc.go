// Package layout has no code. Its tests hold the project to its structure: which
// packages may import which.
package layout
