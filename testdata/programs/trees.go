// Trees that are updated in place by recursion, each beside the twin that is no tree.
package main

import "fmt"

func churn(x uint64) uint64 {
	for range 200 {
		x = (x ^ x>>29 + 1) * 0x9e3779b97f4a7c15
	}
	return x
}

type tree[T any] struct {
	parent, left, right *tree[T]
	key, x              uint64
	data                []uint64
}

func build[T any](parent *tree[T], depth uint64) *tree[T] {
	if depth == 0 {
		return nil
	}
	n := &tree[T]{parent: parent, key: depth, data: make([]uint64, 2)}
	n.left, n.right = build(n, depth-1), build(n, depth-1)
	return n
}

func (n *tree[T]) sum(depth int) uint64 {
	if n == nil || depth == 0 {
		return 1
	}
	return (n.left.sum(depth-1)*31+n.x+n.data[0])*33 + n.right.sum(depth-1)
}

func down(n *tree[[1]int]) {
	if n == nil {
		return
	}
	if n.parent != nil {
		n.x += n.parent.key
	}
	n.data[0] = churn(n.x)
	//par:task // want static ssg
	down(n.left)
	down(n.right)
}

func mirror(n *tree[[2]int], path uint64) {
	if n == nil {
		return
	}
	n.x, n.left, n.right = churn(path), n.right, n.left
	//par:task // want static ssg
	mirror(n.left, 2*path)
	mirror(n.right, 2*path+1)
}

func up(n *tree[[3]int], path uint64) {
	if n == nil {
		return
	}
	if n.parent != nil {
		n.parent.x = churn(n.parent.x + path)
	}
	//par:task // want sequential
	up(n.left, 2*path)
	up(n.right, 2*path+1)
}

func cousins(n *tree[[4]int], path uint64) {
	if n == nil {
		return
	}
	n.x = churn(n.x + path)
	//par:task // want sequential
	cousins(n.left, 2*path)
	cousins(n.right, 2*path+1)
}

// In a ring no node is shared, but the right subtree is also below the left one.
func circle(n *tree[[5]int], path uint64) {
	if n == nil || path > 500 {
		return
	}
	n.x = churn(n.x + path)
	//par:task // want sequential
	circle(n.left, 2*path)
	circle(n.right, 2*path+1)
}

func sharedData(n *tree[[6]int], path uint64) {
	if n == nil {
		return
	}
	n.data[0] = churn(n.data[0] + path)
	//par:task // want sequential
	sharedData(n.left, 2*path)
	sharedData(n.right, 2*path+1)
}

type search struct {
	left, right *search
	key         uint64
}

func insert(n *search, key uint64) *search {
	switch {
	case n == nil:
		return &search{key: key}
	case key < n.key:
		n.left = insert(n.left, key)
	default:
		n.right = insert(n.right, key)
	}
	return n
}

func (n *search) rehash() uint64 {
	if n == nil {
		return 0
	}
	n.key = churn(n.key)
	//par:task // want static ssg
	a := n.left.rehash()
	b := n.right.rehash()
	return a*31 + b + n.key
}

func main() {
	t1, t2, t3 := build[[1]int](nil, 6), build[[2]int](nil, 6), build[[3]int](nil, 6)
	down(t1)
	mirror(t2, 1)
	up(t3, 1)
	fmt.Println(t1.sum(9), t2.sum(9), t3.sum(9))

	t4, t5, t6 := build[[4]int](nil, 6), build[[5]int](nil, 4), build[[6]int](nil, 6)
	t4.right.left = t4.left.right
	t5.left.left = t5
	t6.right.data = t6.left.left.data[:1]
	cousins(t4, 1)
	circle(t5, 1)
	sharedData(t6, 1)
	fmt.Println(t4.sum(9), t5.sum(9), t6.sum(9))

	var root *search
	for k := range uint64(100) {
		root = insert(root, churn(k))
	}
	fmt.Println(root.rehash())
}
