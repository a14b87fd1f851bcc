// Package mutation tests the tests. It breaks each analysis and each kind of guard, one at a time, and
// expects some test to fail:
//
//	go test ./internal/mutation -v -timeout 0 -mutate
//
// Without that flag it only checks that each break still applies. No source file changes.
package mutation
