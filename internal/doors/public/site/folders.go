package site

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/indexledger/indexledger/internal/base/disclosed"
)

// reservedName matches what a folder must not be called: like one of the site's own files, or like a
// device of Windows.
var reservedName = regexp.MustCompile(`(?i)\.(html|csv|json|txt)$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// foldersOf gives each index a folder. That is its id, unless the id could not safely name one on
// every system: then each unsafe byte is written as ~ and its hexadecimal, so A/B is A~2FB.
func foldersOf(indices []disclosed.Index) map[string]string {
	folders, taken := map[string]string{}, map[string]bool{}
	for _, x := range indices {
		var name strings.Builder
		for i, r := range x.ID {
			innerDot := r == '.' && i > 0 && i < len(x.ID)-1
			if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '_' || innerDot {
				name.WriteRune(r)
				continue
			}
			for _, b := range []byte(string(r)) {
				fmt.Fprintf(&name, "~%02X", b)
			}
		}
		folder := name.String()
		if reservedName.MatchString(folder) {
			folder = "~" + folder + "~"
		}
		for taken[strings.ToLower(folder)] { // Windows and macOS do not tell kase from KASE
			folder += "~"
		}
		folders[x.ID], taken[strings.ToLower(folder)] = folder, true
	}
	return folders
}
