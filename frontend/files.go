package frontend

import "path/filepath"

// OwnFolders returns the folders of the packages that parc may rewrite, each with the names of the Go files
// that build constraints leave out. It also serves after List has failed.
func (in *Inputs) OwnFolders() map[string][]string {
	folders := map[string][]string{}
	for _, pkg := range in.listing.All {
		if pkg.Module == nil || pkg.Dir == "" || pkg.ID == "command-line-arguments" || isDownloaded(pkg) {
			continue
		}
		names := folders[pkg.Dir]
		for _, path := range pkg.IgnoredGoFiles {
			names = append(names, filepath.Base(path))
		}
		folders[pkg.Dir] = names
	}
	return folders
}

// StandardFiles returns the Go files that the build takes from the standard library, by import path.
func (in *Inputs) StandardFiles() map[string][]string {
	files := map[string][]string{}
	for _, pkg := range in.listing.All {
		if pkg.Standard {
			files[pkg.PkgPath] = pkg.GoFiles
		}
	}
	return files
}
