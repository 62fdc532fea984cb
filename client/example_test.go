package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/zonecast/zonecast/client"
)

func Example() {
	ctx := context.Background()
	subscription, err := client.New("mesh/3-3").Subscribe(ctx, client.Selection{Source: "1,1"})
	if err != nil {
		log.Fatal(err)
	}
	defer subscription.Close()

	if _, err := client.New("mesh/1-1").Publish(ctx, []byte("21.5")); err != nil {
		log.Print(err)
		return
	}
	for event, err := range subscription.Events() {
		fmt.Printf("%s says %s (%v)\n", event.Source, event.Value, err)
		break
	}
	// Output: 1,1 says 21.5 (<nil>)
}

func ExampleClient_PublishOnce() {
	node := client.New("mesh/2-2")
	for range 2 {
		receipt, err := node.PublishOnce(context.Background(), "log.csv:17", []byte("21.5"), []byte("21.6"))
		fmt.Println(receipt.First, receipt.Last, err)
	}
	// Output:
	// 1 2 <nil>
	// 1 2 <nil>
}

func ExampleCode() {
	_, err := client.New("mesh/1-1").Publish(context.Background(), make([]byte, 5000))
	fmt.Println(errors.Is(err, client.ErrTooLarge), err)
	// Output: true value 1 is 5000 bytes, over this mesh's limit of 4096
}

func ExampleSubscription_Cursor() {
	ctx, node := context.Background(), client.New("mesh/3-1")
	must(node.Publish(ctx, []byte("one"), []byte("two")))

	selection := client.Selection{Source: "3,1", All: true}
	for range 2 {
		subscription := must(node.Subscribe(ctx, selection))
		for event, err := range subscription.Events() {
			fmt.Printf("#%d: %s\n", event.Seq, must(event, err).Value)
			break
		}
		selection.Cursor = new(subscription.Cursor()) // a program would save it as JSON
		subscription.Close()
	}
	// Output:
	// #1: one
	// #2: two
}
