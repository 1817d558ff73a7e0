// Package occlusion works out how much of the light from all around reaches each surface, and
// how much more comes by way of other surfaces. It has a part for what is far from a surface,
// and a part for what is near.
//
// # Far: a volume of probes
//
// [Bake] turns a scene's static geometry into voxels, and sends rays through them from a grid of
// probes. Each probe records which way the sky is open, and how much light reaches it by
// bouncing, for each of six sectors of the sky that the light could have come from. None of
// that depends on the lights or the camera, so it is done once. [Lighting] holds a view's
// light in each sector.
//
// # Near: horizons on the screen
//
// Voxels cannot show a contact, and know nothing of what moves. A [Screen] finds those from a
// depth picture of the view, within a radius that ends where the probes take over. It also
// reads the probes, once for each of its pixels, so that shading needs only [Screen.Sample].
//
// Nothing is random and nothing is kept from frame to frame. Both parts spread their rays over
// a small repeating pattern, and then blur by exactly its period, which leaves no noise.
package occlusion
