package resource

import "github.com/reprise3d/reprise/pr"

// SettingsOf returns what a pixelflow.Renderer keeps between views, such as the pictures of
// target textures, which a cluster's nodes draw too. No view may be in flight while they are used.
//
// Package pixelflow sets it, so that package cluster can reach them and programs cannot.
var SettingsOf func(r pr.Renderer) *Settings
