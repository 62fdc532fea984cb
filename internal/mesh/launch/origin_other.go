//go:build !linux && !darwin

package launch

import "errors"

func originOf(int) (origin, error) { return origin{}, errors.ErrUnsupported }
