package mesh

import (
	"github.com/zonecast/zonecast/internal/folder/label"
	"github.com/zonecast/zonecast/zones"
)

// Liars lists the members that have ever run as Byzantine in an epoch.
func (m *Mesh) Liars(epoch uint64) (liars []zones.Node, err error) {
	for _, member := range m.Members {
		if lied, err := label.Has(member.Folder, epoch); err != nil {
			return nil, err
		} else if lied {
			liars = append(liars, member.Node)
		}
	}
	return liars, nil
}
