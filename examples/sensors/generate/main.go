// Command generate prints greenhouse.csv: a made-up week from a data logger.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

func main() { fmt.Print(greenhouse()) }

// greenhouse has a title, a row of units, semicolons and decimal commas. The soil
// probe misses some rows, and the logger is off for most of one day.
func greenhouse() string {
	var table strings.Builder
	table.WriteString("Greenhouse 2, simulated logger\n\nDate;Time (UTC+01:00);Air temperature;Humidity;Soil moisture\n;;°C;%RH;%\n")
	random, start := rand.New(rand.NewPCG(1, 1)), time.Date(2025, 3, 10, 0, 0, 0, 0, time.UTC)
	for hour := range 7 * 24 {
		if 80 <= hour && hour < 98 {
			continue
		}
		sun := math.Sin(2 * math.Pi * float64(hour-8) / 24)
		soil := fmt.Sprintf("%.1f", 41-float64(hour%60)/5+random.Float64()/2)
		if hour%37 == 5 {
			soil = ""
		}
		numbers := fmt.Sprintf("%.2f;%.1f;%s", 17+6*sun+random.Float64(), 70-15*sun+3*random.Float64(), soil)
		fmt.Fprintf(&table, "%s;%s\n", start.Add(time.Duration(hour)*time.Hour).Format("02.01.2006;15:04"), strings.ReplaceAll(numbers, ".", ","))
	}
	return table.String()
}
