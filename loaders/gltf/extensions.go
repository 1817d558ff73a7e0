package gltf

import (
	"fmt"
	"slices"
	"strings"
)

const lightsExtension = "KHR_lights_punctual"

// supported lists the extensions that a file may require.
var supported = []string{
	"CESIUM_RTC",
	"EXT_instance_features",
	"EXT_mesh_features",
	"EXT_mesh_gpu_instancing",
	"EXT_mesh_primitive_restart",
	"EXT_meshopt_compression",
	"EXT_structural_metadata",
	"EXT_texture_webp",
	"KHR_animation_pointer",
	"KHR_draco_mesh_compression",
	lightsExtension,
	"KHR_materials_emissive_strength",
	"KHR_materials_pbrSpecularGlossiness",
	"KHR_materials_unlit",
	"KHR_materials_variants",
	"KHR_mesh_primitive_restart",
	"KHR_mesh_quantization",
	"KHR_meshopt_compression",
	visibilityExtension,
	"KHR_texture_basisu",
	"KHR_texture_transform",
	xmpExtension,
	"MSFT_lod",
	"MSFT_texture_dds",
}

// isSupported reports whether an extension is in that list, or in the table of material inputs.
func isSupported(name string) bool {
	return slices.Contains(supported, name) || isMaterialExtension(name)
}

// onlyChangesMaterials reports whether a model keeps its shape without an extension,
// so that it is worth opening even if the extension is required and unknown.
func onlyChangesMaterials(name string) bool {
	_, topic, _ := strings.Cut(name, "_") // after the vendor's prefix
	return strings.HasPrefix(topic, "material") || strings.HasPrefix(topic, "technique") || topic == "blend"
}

// checkExtensions refuses a file that cannot be read without an unknown extension, and
// warns of the other unknown ones, whether or not the file declares them.
func (d *decoder) checkExtensions() error {
	for _, name := range d.ExtensionsRequired {
		if !isSupported(name) && !onlyChangesMaterials(name) {
			return fmt.Errorf("it requires the extension %q, which is not supported", name)
		}
	}
	for _, name := range slices.Concat(d.ExtensionsRequired, d.ExtensionsUsed, d.extensionsSeen) {
		switch {
		case isSupported(name):
		case slices.Contains(oldExtensionNames, name):
			d.warnf("the extension %q is obsolete; of its materials, only the diffuse colour and texture are used", name)
		default:
			d.warnf("the extension %q is not supported, and is ignored", name)
		}
	}
	return nil
}
