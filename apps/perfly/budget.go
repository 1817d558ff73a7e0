package main

import (
	"fmt"
	"os"
	"regexp"
	"strconv"

	modelfile "github.com/reprise3d/reprise/loaders/source"
)

// textureBudgetFlag defines -texture-budget.
func textureBudgetFlag(s *source) {
	const megabyte, most = 1 << 20, 1 << 24
	s.options.TextureBudget = min(memorySize()/2, modelfile.DefaultTextureBudget)
	usage := "the most memory for drawing a model's textures, met by dropping their finest levels; by default half the machine's"
	s.flags.Func("texture-budget", "MB", usage, func(text string) error {
		megabytes, err := strconv.Atoi(text)
		if err != nil || megabytes < 1 || megabytes > most {
			return fmt.Errorf("want a whole number of megabytes, from 1 to %d", most)
		}
		s.options.TextureBudget = int64(megabytes) * megabyte
		return nil
	})
}

// memorySize returns the bytes of memory that the machine has, or its container. It returns 0 if
// it cannot tell, as on systems other than Linux.
func memorySize() int64 {
	find := func(file, pattern string) int64 {
		text, _ := os.ReadFile(file) // with no file there is no match
		match := regexp.MustCompile(pattern).FindSubmatch(text)
		if match == nil {
			return 0
		}
		n, _ := strconv.ParseInt(string(match[1]), 10, 64)
		return n
	}
	size := find("/proc/meminfo", `MemTotal:\s*(\d+) kB`) << 10
	if limit := find("/sys/fs/cgroup/memory.max", `^(\d+)`); limit > 0 {
		size = min(size, limit)
	}
	return size
}
