// Package shadow keeps a light's depth map in pages, of which only those that visible
// surfaces read are drawn. The technique is known as virtual shadow maps; see Lefohn,
// Sengupta and Owens, "Resolution-Matched Shadow Maps" (2007).
//
// A light has a map at every resolution that is a power of two, called a level. A
// directional light's maps are endless, and a point or spot light's are the faces of a cube.
// A surface reads the level whose texels are a little larger than the pixel that shows it.
// The pages are fixed in the world, so one stays good when the camera moves.
//
// A view goes through these steps.
//
//  1. [View.Plan] places the lights.
//  2. The view is rasterised, and a [Requester] notes the page under every sample.
//  3. [View.SetPages] takes all the pages that were asked for.
//  4. [View.AddCaster] lists each caster in the pages that it may touch, and adds its
//     signature to theirs.
//  5. [View.Hold] looks the pages up in a [Cache], by place and signature. The renderer draws
//     those that are not there.
//  6. Shading reads the pages, through [Directional] and [Local].
//
// Steps 2 and 6 find the page by the same code from the same depth, so a look-up never
// needs a page that was not asked for. A page is drawn from its own origin and not the eye's,
// so it is the same bytes whichever view draws it.
package shadow
