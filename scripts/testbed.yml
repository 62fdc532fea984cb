# Runs a mesh on the hosts that `zonecast init --hosts` was given:
#
#   ansible-playbook -i mesh/inventory.ini scripts/testbed.yml [--tags TAG]
#
# With no tag it does deploy, start and check. With --check it changes nothing,
# and says which hosts it would change. docs/testbed.md lists the other tags, and
# the variables.
- name: Deploy and start a zonecast mesh
  hosts: zonecast_hosts
  gather_facts: false
  vars: &settings
    ansible_pipelining: true
    binary: "{{ zonecast_binary | default(lookup('pipe', 'command -v zonecast || true'), true) }}"
    here: "{{ inventory_dir }}/{{ inventory_hostname }}"
    there: "{{ zonecast_dir | default('~/zonecast/' ~ inventory_hostname) }}"
  module_defaults: &in_the_hosts_folder
    ansible.builtin.command:
      chdir: "{{ there }}"

  tasks:
    - name: Install the binary
      tags: [deploy, keys]
      block:
        - name: Find the binary
          ansible.builtin.assert:
            that: binary is abs and binary is file
            fail_msg: Put zonecast on PATH, or set zonecast_binary to its absolute path.
            quiet: true

        - name: Make the host's folder
          ansible.builtin.file:
            path: "{{ there }}"
            state: directory
            mode: "0700"

        - name: Copy the binary, if it runs on the host
          ansible.builtin.copy:
            src: "{{ binary }}"
            dest: "{{ there }}/zonecast"
            mode: "0755"
            validate: "%s version"

    # One archive, as copying takes several round trips for each file.
    - name: Deploy the nodes
      tags: [deploy]
      when: not ansible_check_mode
      block:
        - name: Pack the nodes' folders
          delegate_to: localhost
          become: false
          ansible.builtin.command:
            argv: [tar, -cf, .incoming.tar, --exclude, .incoming.tar, .]
            chdir: "{{ here }}"
          changed_when: false

        - name: Send them
          ansible.builtin.copy:
            src: "{{ here }}/.incoming.tar"
            dest: "{{ there }}/incoming.tar"
            mode: "0600"
          changed_when: false

        - name: Merge them with what the host has
          ansible.builtin.command:
            argv: [bash, -c, "{{ lookup('file', 'testbed-install') }}", testbed-install, "{{ 'again' if (here ~ '/deployed') is exists else 'first' }}"]
          register: merged
          changed_when: merged.stdout == 'changed'

        # It is kept here because a host that is wiped forgets.
        - name: Record that the host has had its empty stores
          delegate_to: localhost
          become: false
          ansible.builtin.command:
            argv: [sh, -c, "touch deployed && { sync -f . 2>/dev/null || sync; }"]
            chdir: "{{ here }}"
            creates: deployed
      always:
        - name: Remove the archive
          delegate_to: localhost
          become: false
          ansible.builtin.file:
            path: "{{ here }}/.incoming.tar"
            state: absent
          changed_when: false

    # These only read, and a host with no folder yet is one that would change.
    - name: Say what a run would change
      when: ansible_check_mode
      check_mode: false
      block:
        - name: Compare the host's settings with the controller's
          tags: [deploy]
          ansible.builtin.command:
            argv: [sh, -c, "cd mesh && {{ checksums }}"]
          vars:
            checksums: cksum mesh.toml */node.toml | LC_ALL=C sort
          register: settings
          failed_when: false
          changed_when: settings.stdout | default('') != lookup('pipe', 'cd ' ~ here | quote ~ ' && ' ~ checksums)

        - name: Look for nodes that are not running
          tags: [start]
          ansible.builtin.command:
            argv: [./zonecast, status, --dir, mesh, --json]
          register: before
          failed_when: false
          changed_when: before.rc | default(1) != 0 or (before.stdout | from_json).nodes | rejectattr('running') | list | length > 0

    - name: Start the nodes that are not running
      tags: [start]
      when: not ansible_check_mode
      ansible.builtin.command:
        argv: "{{ ['./zonecast', 'up', '--dir', 'mesh', '--detach', '--json'] + zonecast_up_flags | default([]) }}"
      register: up
      changed_when: up.rc == 0 and (up.stdout | from_json).started > 0

# One host at a time, so that only one node of the whole mesh is ever stopped.
# If a host fails, the rest are left as they are.
- name: Restart the nodes that have a new binary or new settings
  hosts: zonecast_hosts
  gather_facts: false
  serial: 1
  vars: *settings
  module_defaults: *in_the_hosts_folder

  tasks:
    - name: Restart them one at a time
      tags: [deploy]
      when: not ansible_check_mode
      ansible.builtin.command:
        argv: [sh, -c, "./zonecast restart --dir mesh && rm restart-due"]
        removes: restart-due
      register: restart

    - name: Show its warnings
      tags: [deploy]
      when: restart.stderr | default('') is search('warning:')
      ansible.builtin.debug:
        msg: "{{ restart.stderr_lines | select('match', 'warning:') | list }}"

- name: Look after the mesh
  hosts: zonecast_hosts
  gather_facts: false
  vars: *settings
  module_defaults: *in_the_hosts_folder

  tasks:
    # An evicted node's links are down for good, and only its neighbours say why.
    - name: Wait until every link is up
      tags: [check]
      when: not ansible_check_mode
      block:
        - name: Ask which nodes are evicted
          ansible.builtin.command:
            argv: [./zonecast, status, --dir, mesh, --json]
          register: evictions
          changed_when: false

        - name: Look at the other links
          ansible.builtin.command:
            argv: [./zonecast, status, --dir, mesh, --json]
          register: status
          vars:
            evicted: >-
              {{ ansible_play_hosts | map('extract', hostvars, ['evictions', 'stdout']) | map('from_json') | map(attribute='nodes') | flatten
              | map(attribute='neighbours', default=[]) | flatten | selectattr('evicted', 'defined') | map(attribute='node') | list }}
            nodes: "{{ (status.stdout | from_json).nodes | rejectattr('node', 'in', evicted) | list }}"
            links: "{{ nodes | map(attribute='neighbours', default=[{'node': '', 'up': false}]) | flatten }}"
          until: status.rc != 0 or links | rejectattr('up') | rejectattr('node', 'in', evicted) | list | length == 0
          retries: "{{ zonecast_check_retries | default(60) }}"
          delay: 1
          changed_when: false

    - name: Stop the nodes
      tags: [never, stop]
      when: not ansible_check_mode
      ansible.builtin.command:
        argv: [./zonecast, down, --dir, mesh, --json]
      register: down
      changed_when: down.rc == 0 and (down.stdout | from_json).stopped > 0

    # As plain text: an archive from a compromised host is not one to unpack.
    - name: Collect the logs
      tags: [never, logs]
      when: not ansible_check_mode
      block:
        - name: Join the nodes' logs
          ansible.builtin.command:
            argv: [sh, -c, "cd mesh && grep -aH '' -- */node.log* >../nodes.log; [ $? -le 1 ]"]
          changed_when: false

        - name: Fetch them
          ansible.builtin.fetch:
            src: "{{ there }}/nodes.log"
            dest: "{{ inventory_dir }}/logs/{{ inventory_hostname }}.log"
            flat: true

    # The second round answers the whole mesh's first, so the hosts' clocks do not matter.
    - name: Collect the evidence
      tags: [never, evidence]
      when: not ansible_check_mode
      block:
        - name: Ask the nodes what they have seen
          ansible.builtin.command:
            argv: [./zonecast, suspects, --dir, mesh, --testify]
          register: first_round
          changed_when: false
          failed_when: false

        - name: Ask them what they hold of the values in dispute
          ansible.builtin.command:
            argv: [./zonecast, suspects, --dir, mesh, --testify, --from, "-"]
            # Without its last newline, Ansible might take a single line for a dictionary.
            stdin: "{{ ansible_play_hosts | map('extract', hostvars, 'first_round') | map(attribute='stdout', default='') | join('\n') }}\n"
          register: second_round
          changed_when: false
          failed_when: false

        - name: Empty the folder of evidence
          delegate_to: localhost
          become: false
          run_once: true
          ansible.builtin.file:
            path: "{{ inventory_dir }}/evidence"
            state: "{{ item }}"
          loop: [absent, directory]

        - name: Keep both rounds
          delegate_to: localhost
          become: false
          ansible.builtin.copy:
            content: "{{ first_round.stdout | default('') }}\n{{ second_round.stdout | default('') }}\n"
            dest: "{{ inventory_dir }}/evidence/{{ inventory_hostname }}.jsonl"
            mode: "0600"

    - name: Evict or readmit a node
      tags: [never, evict, readmit]
      when: not ansible_check_mode
      ansible.builtin.command:
        argv: [./zonecast, "{{ 'readmit' if 'readmit' in ansible_run_tags else 'evict' }}", --dir, mesh, --node, "{{ zonecast_node }}"]

    - name: Make keys on the hosts
      tags: [never, keys]
      when: not ansible_check_mode
      block:
        - name: Make a key for each node that lacks one
          ansible.builtin.command:
            argv: "{{ ['sh', '-ec', 'for node; do ./zonecast key --dir mesh --node \"$node\"; done', 'sh'] + names }}"
          vars:
            names: "{{ lookup('pipe', 'cat ' ~ here | quote ~ '/*/node.toml') | regex_findall('(?m)^version = .*\\nnode = .(.*).$') }}"
          register: made

        - name: Write their peer ids to peers.txt
          delegate_to: localhost
          become: false
          run_once: true
          ansible.builtin.copy:
            content: "{{ ansible_play_hosts | map('extract', hostvars, ['made', 'stdout']) | join('\n') }}\n"
            dest: "{{ inventory_dir }}/peers.txt"
            mode: "0644"
