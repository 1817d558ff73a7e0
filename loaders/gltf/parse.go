package gltf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/text"
)

// parse fills the document from the file's JSON.
func (d *decoder) parse() error {
	js := d.file.Data
	if bytes.HasPrefix(js, []byte("glTF")) {
		var err error
		js, d.bin, err = splitGLB(js)
		if err != nil {
			return fmt.Errorf("%s: %w", d.file.Name, err)
		}
	}
	js = bytes.TrimRight(text.Decode(js), "\x00\x1a")

	err := json.Unmarshal(js, &d.document)
	if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%s:%d: bad JSON at byte %d: %w", d.file.Name, lineAt(js, bad.Offset), bad.Offset, err)
	}
	t := tidier{js: js, wholeNumbers: err != nil}
	t.value("")
	d.extensionsSeen = t.extensions
	for _, name := range t.damaged {
		d.warnf("a value of %q is null, and is ignored", name)
	}
	if len(t.edits) > 0 {
		js = t.result()
		d.document = document{}
		err = json.Unmarshal(js, &d.document)
	}

	if bad, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if version := declaredVersion(js); strings.HasPrefix(version, "1") {
			d.Asset.Version = version
			return nil // checkAsset has a better message
		}
		return fmt.Errorf("%s:%d: %q cannot be a JSON %s", d.file.Name, lineAt(js, bad.Offset), bad.Field, bad.Value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", d.file.Name, err)
	}
	d.parseMetadata(js)
	return nil
}

func lineAt(js []byte, offset int64) int {
	return 1 + bytes.Count(js[:min(offset, int64(len(js)))], []byte("\n"))
}

// declaredVersion reads asset.version alone. Version 1 differs throughout, and may
// give it as a number.
func declaredVersion(js []byte) string {
	var head struct {
		Asset struct{ Version json.RawMessage }
	}
	_ = json.Unmarshal(js, &head) // without one, the version is empty
	return strings.Trim(string(head.Asset.Version), `"`)
}
