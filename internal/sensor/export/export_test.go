package export

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/sensor/latest"
	"github.com/zonecast/zonecast/internal/sensor/senml"
)

var noon = time.Date(2024, 3, 1, 12, 0, 0, 1e6, time.UTC)

func TestRowsAndLines(t *testing.T) {
	for _, c := range []struct {
		reading     senml.Reading
		csv, influx string
	}{
		{
			senml.Measured("temp", "Cel", noon, []byte("-4.50")),
			`2024-03-01T12:00:00.001Z,"1,1",temp,-4.50,Cel,7`, `readings,name=temp,source=1\,1,unit=Cel value=-4.50,seq=7i 1709294400001000000`,
		},
		{senml.Measured("open", "", time.Time{}, []byte("true")), `,"1,1",open,true,,7`, `readings,name=open,source=1\,1 state=true,seq=7i`},
		{senml.Plain([]byte("\xff\x00")), `,"1,1",,_wA,,7`, `readings,source=1\,1 data="_wA",seq=7i`},
		{senml.Plain([]byte(" =1+1")), `,"1,1",,' =1+1,,7`, `readings,source=1\,1 text=" =1+1",seq=7i`},
		{senml.Plain([]byte("a;@b")), `,"1,1",,"a;'@b",,7`, `readings,source=1\,1 text="a;@b",seq=7i`},
		{
			senml.Measured("a", "-x y=1,z\n\\", time.Time{}, []byte("\",v=1\ncpu v=\\")),
			",\"1,1\",a,\"\"\",v=1\ncpu v=\\\",\"'-x y=1,z\n\\\",7", `readings,name=a,source=1\,1,unit=-x\ y\=1\,z%0A%5C text="\",v=1\ncpu v=\\",seq=7i`,
		},
	} {
		if got := string(CSV(nil, "1,1", 7, c.reading)); got != c.csv+"\n" {
			t.Errorf("got  %swant %s", got, c.csv)
		}
		if got := string(Influx(nil, "1,1", 7, c.reading)); got != c.influx+"\n" {
			t.Errorf("got  %swant %s", got, c.influx)
		}
	}
}

func FuzzTextStaysText(f *testing.F) {
	f.Add("=a", "\t+b\r-c\"")
	f.Fuzz(func(t *testing.T, source, value string) {
		r := senml.Reading{Name: "a", Unit: value, Value: value}
		rows, err := csv.NewReader(strings.NewReader(CSVHeader + string(CSV(nil, source, 1, r)))).ReadAll()
		if err != nil || len(rows) != 2 {
			t.Fatal(rows, err)
		}
		for _, cell := range rows[1] {
			if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
				t.Fatalf("%q is a formula", cell)
			}
		}
		if line := string(Influx(nil, source, 1, r)); strings.IndexAny(line, "\r\n") != len(line)-1 {
			t.Fatalf("%q is not one line", line)
		}
	})
}

func TestSeriesAreBoundedAndSharedFairly(t *testing.T) {
	scrape := Scrape{MaxSeries: 10}
	for i := range 100 {
		scrape.Sensors = append(scrape.Sensors, latest.Sensor{Source: "1,1", Reading: senml.Measured(fmt.Sprint("s", i), "", noon, []byte("1"))})
	}
	scrape.Sensors = append(scrape.Sensors, latest.Sensor{Source: "2,2", Reading: senml.Measured("temp", "\"\n", noon, []byte("21.50"))})
	metrics := string(scrape.Append(nil, noon.Add(time.Hour)))
	const labels = `{source="2,2",name="temp",unit="\"\n"} `
	for _, want := range []string{"reading" + labels + "21.5", "reading_age_seconds" + labels + "3600", "reading_quiet" + labels + "1", "readings_sensors_left_out 98"} {
		if !strings.Contains(metrics, "\nzonecast_"+want+"\n") || strings.Count(metrics, "{") != 9 {
			t.Fatalf("want 9 series, and %s, in\n%s", want, metrics)
		}
	}
}
