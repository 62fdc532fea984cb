package config

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// Detours is a graph node's [zones.View.Detours] as text, which is all that a
// node holds of them until a link goes down. It has a word for each zone, such
// as "2:3,6": the zone's index in the node's own or "-", then each detour's
// links in hexadecimal. A "+" before the index marks a whole border; a release
// that knows no such mark reads it as a sign. The empty text means that the
// detours are not known.
type Detours string

const noDetours Detours = "none"

// EncodeDetours keeps the order of the detours, and which of them share a zone.
func EncodeDetours(detours []zones.Detour, whole func(border int) bool) Detours {
	if len(detours) == 0 {
		return noDetours
	}
	var text []byte
	for i, d := range detours {
		switch {
		case i > 0 && d.Zone == detours[i-1].Zone:
			text = append(text, ',')
		case d.Border < 0:
			text = append(text, " -:"...)
		case whole != nil && whole(d.Border):
			text = fmt.Appendf(text, " +%d:", d.Border)
		default:
			text = fmt.Appendf(text, " %d:", d.Border)
		}
		text = strconv.AppendUint(text, d.Links, 16)
	}
	return Detours(text[1:])
}

// of checks the text against a view, and returns what decodes it.
func (d Detours) of(view zones.View) (func() []zones.Detour, error) {
	if d == "" {
		return nil, nil
	}
	borders, links, count := len(view.MyCtr), len(view.Neighbours), 0
	if err := d.each(borders, links, func(zones.Detour) { count++ }); err != nil {
		return nil, err
	}
	if count > zones.MaxDetours {
		return nil, fmt.Errorf("there are %d detours, over the limit of %d", count, zones.MaxDetours)
	}
	return func() []zones.Detour {
		detours := make([]zones.Detour, 0, count)
		_ = d.each(borders, links, func(detour zones.Detour) { detours = append(detours, detour) }) // it has been checked
		return detours
	}, nil
}

// whole is [zones.View.Whole]. A border that is not marked counts as cut already.
func (d Detours) whole(border int) bool {
	return strings.Contains(string(d), fmt.Sprintf("+%d:", border))
}

func (d Detours) each(borders, links int, visit func(zones.Detour)) error {
	if d == noDetours {
		return nil
	}
	zone := 0
	for word := range strings.FieldsSeq(string(d)) {
		border, faces, _ := strings.Cut(word, ":")
		index, err := strconv.Atoi(border)
		fits := err == nil && index >= 0 && index < borders
		if border == "-" {
			index, fits = -1, true
		}
		for face := range strings.SplitSeq(faces, ",") {
			mask, err := strconv.ParseUint(face, 16, links)
			if err != nil || !fits {
				return fmt.Errorf("%.40q in detours does not fit this node: have `zonecast heal --set` write them again", word)
			}
			visit(zones.Detour{Zone: zone, Border: index, Links: mask})
		}
		zone++
	}
	return nil
}
