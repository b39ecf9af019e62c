package seriesfile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"forecast_exporter/cli/internal/parallel"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// IsDataFile reports whether path is named like the files that are read from folders.
func IsDataFile(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".json"}, strings.ToLower(filepath.Ext(path)))
}

type file struct {
	path, name string
	err        error
}

// ReadPaths reads files, and the data files below folders, on all cores, and yields their
// series in order. A file that cannot be read yields one series with its path and the error.
func ReadPaths(ctx context.Context, paths []string, stdin io.Reader, o Options) iter.Seq[Series] {
	read := func(f file) []Series {
		all, err := f.read(ctx, stdin, o)
		// The series' name is the path already, so the error need not repeat it.
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		if err != nil {
			return []Series{{Name: f.path, Err: err}}
		}
		return all
	}
	return func(yield func(Series) bool) {
		for all := range parallel.Map(ctx, slices.Values(listFiles(paths)), read) {
			for _, s := range all {
				if !yield(s) {
					return
				}
			}
		}
	}
}

func (f file) read(ctx context.Context, stdin io.Reader, o Options) ([]Series, error) {
	if f.err != nil {
		return nil, f.err
	}
	if f.path == Stdin {
		// A read from a terminal cannot be cancelled. It goes through a pipe, which an interrupt can close.
		from, to := io.Pipe()
		defer from.Close()
		defer context.AfterFunc(ctx, func() { to.CloseWithError(ctx.Err()) })()
		go func() {
			_, err := io.Copy(to, stdin)
			to.CloseWithError(err)
		}()
		return Read(f.name, from, o)
	}
	opened, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	return Read(f.name, opened, o)
}

// listFiles names each file by its base name, or by its path where that is not enough.
func listFiles(paths []string) []file {
	var files []file
	for _, path := range paths {
		if info, err := os.Stat(path); path != Stdin && err == nil && info.IsDir() {
			files = append(files, filesBelow(path)...)
		} else {
			files = append(files, file{path: path})
		}
	}
	seen := map[string]bool{}
	files = slices.DeleteFunc(files, func(f file) bool {
		repeated := seen[f.path]
		seen[f.path] = true
		return repeated
	})

	withoutExtension := func(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }
	stems, stemPaths := map[string]int{}, map[string]int{}
	for _, f := range files {
		stems[withoutExtension(filepath.Base(f.path))]++
		stemPaths[withoutExtension(f.path)]++
	}
	for i, f := range files {
		name := withoutExtension(filepath.Base(f.path))
		switch {
		case f.path == Stdin:
			name = "stdin"
		case name == "" || stemPaths[withoutExtension(f.path)] > 1:
			name = f.path
		case stems[name] > 1:
			name = withoutExtension(f.path)
		}
		files[i].name = filepath.ToSlash(name)
	}
	return files
}

func filesBelow(folder string) []file {
	var files []file
	// Errors are kept with their paths. The trailing separator follows a link to a folder.
	_ = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			files = append(files, file{path: path, err: err})
		case strings.HasPrefix(entry.Name(), ".") && filepath.Clean(path) != filepath.Clean(folder):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && IsDataFile(path):
			files = append(files, file{path: path})
		}
		return nil
	})
	if len(files) == 0 {
		return []file{{path: folder, err: errors.New("the folder has no .csv, .tsv or .json file")}}
	}
	return files
}
