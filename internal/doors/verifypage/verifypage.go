// Package verifypage makes verify.html: one file that verifies a pack in a browser, from disk and with no
// network, for a regulator who may install nothing. It holds the verifier itself, compiled to WebAssembly.
package verifypage

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/indexledger/indexledger/internal/answering/report"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.js
	script string
	//go:embed worker.js
	worker string
)

const module = "github.com/indexledger/indexledger"

// Build compiles the verifier and writes the page. It needs Go, and to be run inside the module.
func Build(ctx context.Context, w io.Writer, version string) error {
	program, err := compile(ctx, version)
	if err != nil {
		return err
	}
	root, err := goCommand(ctx, "env", "GOROOT")
	if err != nil {
		return err
	}
	glue, err := os.ReadFile(filepath.Join(root, "lib", "wasm", "wasm_exec.js")) // it must be that of the compiler
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(script))
	return template.Must(template.New("").Parse(layout)).Execute(w, struct{ Version, ReportStyle, Program, Worker, Script, ScriptHash string }{
		Version: version, ReportStyle: report.PageStyle, Program: base64.StdEncoding.EncodeToString(program),
		Worker: string(glue) + worker, Script: script, ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	})
}

// compile returns the verifier as gzipped WebAssembly.
func compile(ctx context.Context, version string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "indexledger-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, "verify.wasm")
	_, err = goCommand(ctx, "build", "-trimpath", "-buildvcs=false", "-ldflags", "-s -w -X "+module+"/commands.version="+version,
		"-o", path, module+"/internal/doors/verifypage/wasm")
	if err != nil {
		return nil, err
	}
	program, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, err = z.Write(program)
	err = errors.Join(err, z.Close())
	return packed.Bytes(), err
}

func goCommand(ctx context.Context, args ...string) (string, error) {
	var messages strings.Builder
	cmd := exec.CommandContext(ctx, "go", args...) //nolint:gosec // a build step, whose arguments are this package's
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0"), &messages
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &messages)
	}
	return strings.TrimSpace(string(out)), nil
}
