//go:build !linux

package public

import "errors"

func exchange(_, _ string) error { return errors.ErrUnsupported }
