// Package vir is the vector language in which the renderer's kernels and pfman
// programs are written.
package vir
