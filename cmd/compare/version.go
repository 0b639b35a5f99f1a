package main

import "runtime/debug"

// revision returns the commit that the command was built from, with +modified after it if the tree had changes.
// Go records none under go run, unless it is given -buildvcs=true.
func revision() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return unknownRevision
	}
	return revisionOf(info)
}

const unknownRevision = "unknown"

func revisionOf(info *debug.BuildInfo) string {
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	commit, version := settings["vcs.revision"], info.Main.Version
	switch {
	case commit != "" && settings["vcs.modified"] == "true":
		return commit + "+modified"
	case commit != "":
		return commit
	case version != "" && version != "(devel)":
		return version
	}
	return unknownRevision
}

// versionLine is what --version prints.
func versionLine() string {
	if revision() == unknownRevision {
		return "compare, revision unknown: build it with -buildvcs=true to record one"
	}
	return "compare, revision " + revision()
}
